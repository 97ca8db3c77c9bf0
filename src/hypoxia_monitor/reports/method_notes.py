"""The papers that the reports cite, and their explanations of Pt and Ps."""

ROZHKOV = (
    "Rozhkov V.P., Trifonov M.I., Burykh E.A., Soroko S.I. (2019). Russian Journal of Physiology "
    "105(7): 832. doi:10.1134/S0869813919070082"
)
TRIFONOV = (
    "Trifonov M.I., Panasevich E.A. (2022). Fiziologiya Cheloveka 48(2). "
    "doi:10.31857/S013116462202014X"
)
PT = "Pt, from 0 to 1, says how fast the EEG changes from sample to sample. Slow waves lower it."
PS = "Ps, from 0 to 1, says how independent the channels are. Synchrony lowers it."
