"""The dashboard's catalogues and its guide. Like its other files, they need no token."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from hypoxia_monitor.api.operator_guide import guide_page
from hypoxia_monitor.translation.catalogue import Catalogue, catalogue_of
from hypoxia_monitor.translation.languages import Language

router = APIRouter(prefix="/dashboard", include_in_schema=False)


@router.get("/catalogue/{language}")
def catalogue(language: Language) -> Catalogue:
    return catalogue_of(language)


@router.get("/guide/{language}")
def guide(language: Language) -> HTMLResponse:
    return HTMLResponse(guide_page(language))
