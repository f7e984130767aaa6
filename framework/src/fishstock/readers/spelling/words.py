"""The usual headings in English, French, Spanish and Portuguese, and what each says about its column."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from fishstock.readers.spelling.cell import Cell, is_missing

Role = Literal[
    "year", "date", "season", "month", "quarter", "day",  # When.
    "species", "measure", "remark", "label",  # What tells rows apart.
    "catch", "amount", "total", "effort", "index", "error",  # Series by year.
    "length", "low", "high", "count", "age",  # Samples.
    "other", "unknown",
]  # fmt: skip

#: The roles of columns that say when, and of those that name things even where they hold numbers.
TIMES: frozenset[Role] = frozenset({"year", "date", "season", "month", "quarter", "day"})
NAMES: frozenset[Role] = frozenset({"species", "measure", "remark", "label"})


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_FILLER = word_set("of in the de du des d la le l en do da dos das del em")
_UNITS = word_set(
    "t mt tm kt kg kgs g lb lbs ton tons tonne tonnes tonelada toneladas metric thousand thousands cm mm x"
)
_WHOLE: dict[Role, tuple[frozenset[str], frozenset[str]]] = {
    # A heading has the role if it has a word of the first set, and no word outside the two.
    "year": (
        word_set("year years yr yrs yy yyyy yearc annee annees an ano anos anio anno jahr"),
        word_set("fishing calendar catch landing sampling sample peche pesca financial fiscal ending"),
    ),
    "date": (
        word_set("date dates datetime fecha data datum"),
        word_set("sample sampling landing catch capture muestreo time"),
    ),
    "season": (
        word_set("season saison campagne temporada campana safra epoca period periode periodo time"),
        word_set("fishing peche pesca"),
    ),
    "month": (word_set("month months mon mois mes"), word_set("start end first last")),
    "quarter": (word_set("quarter q qtr qrt trimestre"), word_set("")),
    "day": (word_set("day jour dia"), word_set("")),
    "remark": (
        word_set(
            "note notes nota notas comment comments commentaire commentaires comentario comentarios remark remarks"
        )
        | word_set("remarque remarques observaciones observacoes"),
        word_set(""),
    ),
    "age": (word_set("age ages edad edades idade idades"), word_set("class group years year yr classe clase grupo")),
    "low": (word_set("low lower from desde min"), word_set("class length size limit bound bin edge l")),
    "high": (word_set("high upper to hasta max"), word_set("class length size limit bound bin edge l")),
    "length": (
        word_set("length lengths len lngt size sizes fl tl sl lf lt ljfl cl ml lmids midlength midlengths mid mids")
        | word_set(
            "midpoint class bin bins longueur longueurs taille tailles talla tallas longitud comprimento tamanho"
        ),
        word_set("fork total totale standard carapace mantle fish point group classes classe clase interval fourche")
        | word_set("furcal horquilla padrao media marca a"),
    ),
    "count": (
        word_set("n no nb num nr number numbers count counts freq frequency frequence effectif effectifs nombre numero")
        | word_set("frecuencia frequencia individuals individus individuos ejemplares"),
        word_set("fish measured sampled raised caught poissons peces peixes at length"),
    ),
}
_SPECIES = word_set("species specie spp stock stocks stockid taxon taxa espece especes especie especies asfis")
_SPECIES_NAMES = word_set(
    "sp spcode scientificname commonname englishname nomscientifique nombrecientifico nomecientifico sciname"
)
_MEASURE = word_set("unit units unite unidad unidade measure meas measurement mesure medida")
_CATCH = word_set(
    "catch catches ct landing landings landed yield removals harvest production capture captures prise prises "
    "debarquement debarquements captura capturas desembarque desembarques desembarco desembarcos descargas"
)
_ANY: dict[Role, frozenset[str]] = {
    # A heading has the first of these roles for which it has any word.
    "error": word_set("se sd cv stderr std error errors sigma logse var variance"),
    "other": word_set(
        "percent pct share proportion ratio price prix precio preco usd eur revenue tac quota advice cumulative cum "
        "mean average avg moyenne promedio lower upper lci uci lcl ucl lwr upr ci uncertainty temperature sst "
        "recruits recruitment msy bmsy fmsy change"
    ),
    "index": word_set(
        "cpue lpue cpua pue index indices indice abundance abondance abundancia bt biomass biomasse biomasa biomassa "
        "survey ssb tb rate per par por"
    ),
    "effort": word_set(
        "effort esfuerzo esforco days jours dias hours hooks trips sets boats vessels fishers barcos bateaux navires"
    ),
}
_CODES = word_set("code codigo id key type name nom group category status source flag score")
_LABELS = word_set(
    "area subarea zone zona region division subdivision grid ground square lat lon latitude longitude fleet flota "
    "flotte frota gear engin arte country pays pais port puerto sex sexe sexo sector fishery week station haul trip "
    "vessel boat sample stratum layer"
)
_GEARS = word_set(
    "gillnet gillnets net nets line lines handline longline troll trolling trawl trawls seine trap traps pots baitboat "
    "artisanal industrial commercial recreational other others filet chalut senne ligne palangre arrastre cerco red"
)
_FISH = word_set(
    "tuna mackerel cod hake haddock herring sardine anchovy marlin swordfish skipjack yellowfin bigeye albacore "
    "kawakawa snapper grouper shrimp lobster thon atun merlu merluza"
)
_TOTAL = word_set("total totals totale totaux totales totais tot subtotal subtotals sum somme suma soma")
_ALL = word_set("all tous toutes todos todas ensemble combined overall both")
_MEAN = word_set("mean average avg median moyenne media promedio")
_SUMMARY = _TOTAL | _ALL | _MEAN | word_set("min max sd n count")
_ABOUT_A_STOCK = _CATCH | _TOTAL | _UNITS | _ANY["index"] | word_set("status size spawning")
_AMOUNT = word_set("value valeur valor quantity quantite cantidad quantidade qty weight wt poids peso amount tonnage")
_RATE = re.compile(r"/ ?(\d+ ?)?(h|hr|hour|day|hook|trip|set|haul|tow|boat|km|nm)s?\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Return the words of a heading, in lower case and without accents. "FirstClassLow" has three."""
    text = "".join(c for c in unicodedata.normalize("NFKD", heading[:200]) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).replace("%", " percent ").replace("$", " usd ")
    return tuple(re.findall(r"[^\W\d_]+|\d+", text.casefold()))


def core(heading: str) -> tuple[str, ...]:
    """Return the words that name a column, leaving out its unit, brackets, numbers and small words."""
    found = words(_BRACKETS.sub(" ", heading[:200]))
    return tuple(word for word in found if word not in _UNITS and word not in _FILLER and not word.isdigit())


def squeezed(heading: str) -> str:
    """Return a heading with only its letters and digits, so that SIZE_INTERVAL and SizeInterval are one."""
    return "".join(words(heading))


@lru_cache(maxsize=4096)
def role(heading: str) -> Role:
    """Return what a heading says that its column holds."""
    named, every = set(core(heading)), set(words(heading))
    for whole, (needed, allowed) in _WHOLE.items():
        if named & needed and named <= needed | allowed and not (whole == "quarter" and every != named):
            return whole
    if not named and every & {"l", "cm", "mm"} and not any(word.isdigit() for word in every):
        return "length"
    if _RATE.search(heading[:200]) and not every & _ANY["error"]:
        return "index"
    if every & _MEASURE and not every & _ANY["index"] and not (named & _CATCH and not named & _MEASURE):
        return "measure"
    if named in ({"length", "type"}, {"length", "code"}, {"size", "type"}):
        return "measure"
    if squeezed(heading) in _SPECIES_NAMES or (named & _SPECIES and not every & _ABOUT_A_STOCK):
        return "species"
    if named & _CODES and not every & _UNITS and not (named & _CATCH and len(named) > 2 and "code" not in named):
        return "label"
    for partial, any_of in _ANY.items():
        if (every - _MEAN if every & _ANY["index"] else every) & any_of:
            return partial
    return _role_of_an_amount(heading, named, every)


def _role_of_an_amount(heading: str, named: set[str], every: set[str]) -> Role:
    if named & _CATCH and named & {"value", "valeur", "valor"}:
        return "other"
    if named & _TOTAL or (named & _ALL and named <= _ALL | _CATCH | {"gears", "fleets", "areas", "countries"}):
        return "total"
    if named & _CATCH or (not named and every & {"t", "mt", "kg", "tons", "tonnes", "toneladas"}):
        return "catch"
    if named and named <= _AMOUNT | {"live", "obs"}:
        return "amount"
    numbered = any(word.isdigit() or len(word) == 1 for word in words(heading))  # "Fleet 1" holds that fleet's values.
    if named and named <= _LABELS | {"fao", "ices", "major", "fishing", "no", "number"} and not numbered:
        return "label"
    return "unknown"


def is_bare_catch(heading: str) -> bool:
    """Whether a heading says "catch" and names no fleet or gear."""
    return role(heading) == "catch" and set(core(heading)) <= _CATCH | {"nominal", "annual", "weight", "annuels"}


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and not _TOTAL.isdisjoint(words(cell))


def says_all(cell: Cell) -> bool:
    return isinstance(cell, str) and not _ALL.isdisjoint(words(cell)[:1])


def says_mean(cell: Cell) -> bool:
    return isinstance(cell, str) and not _MEAN.isdisjoint(words(cell)[:1])


def says_summary(cell: Cell) -> bool:
    """Whether a cell labels a total, a mean or the like."""
    if not isinstance(cell, str) or is_missing(cell):
        return False
    return says_total(cell) or not _SUMMARY.isdisjoint(words(cell)[:1])


def name_several_fish(texts: Iterable[str]) -> bool:
    """Whether the texts name different well-known fish."""
    return len({fish for text in texts if (fish := _FISH.intersection(words(text)))}) > 1


def names_a_fleet(text: str) -> bool:
    """Whether a heading or label is a gear, a short code or a numbered fleet, and so hardly a total."""
    is_code = text.isupper() and len(text) <= 4
    return is_code or not _GEARS.isdisjoint(words(text)) or any(word.isdigit() for word in words(text))
