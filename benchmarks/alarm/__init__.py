"""Fitting the pre-syncope alarm, and scoring it on laboratories that the fit did not see."""
