"""The names shown for a site or a reference. A bundled one has a name in each language."""

from collections.abc import Sequence

from paleodem.core.language import Message, joined
from paleodem.data.counts import Named
from paleodem.data.site import Site
from paleodem.display.table import Text
from paleodem.reading import bundled


def _bundled(site: Site) -> bundled.BundledSite | None:
    return None if site.account else bundled.sites().get(site.name)


def of_site(site: Site, name: str | None = None) -> Text:
    """Return a site's short name. `name` is the label that it has among several sites, if any."""
    if _bundled(site) and name in (None, site.name):
        return Message(site.name)
    return name or site.name or Message("as typed")


def of_reference(reference: Named | None) -> Text:
    """Return a reference's short name: "none" without a reference, "as typed" without a name."""
    return Message("none") if reference is None else reference.name or Message("as typed")


def site_in_full(site: Site, name: str | None = None) -> Text:
    """Return a site's long name: a bundled site's title, or else its name and its selection."""
    entry = _bundled(site)
    if entry and name in (None, site.name):
        return entry.title
    return with_selection(of_site(site, name), site)


def selection(site: Site) -> Text:
    """Return the conditions that chose a site's skeletons, as in "Sexe=M"; empty if none."""
    return joined(site.account.selection, ", ") if site.account and site.account.selection else ""


def common_selection(sites: Sequence[Site]) -> Text | None:
    """Return the conditions that chose the skeletons of all these sites, or None if they differ."""
    return selection(sites[0]) if len({str(selection(site)) for site in sites}) == 1 else None


def selections(sites: Sequence[Site]) -> Text:
    """Return the conditions that chose the skeletons of these sites, by site if they differ."""
    if (common := common_selection(sites)) is not None:
        return common
    by_source = {(site.account and site.account.file) or site.name: site for site in sites}
    each = [
        Message(
            "{name}: {value}",
            name=name or Message("as typed"),
            value=selection(site) or Message("everyone"),
        )
        for name, site in by_source.items()
    ]
    return joined(each, " / ")


def with_selection(name: Text, site: Site) -> Text:
    """Return a name for the site that also says which of its skeletons were kept."""
    if not selection(site):
        return name
    return Message("{name} [{selection}]", name=name, selection=selection(site))


def reference_in_full(reference: Named | None) -> Text:
    """Return a reference's name, followed by its title if it is a bundled one."""
    name = bundled.name_of(reference)
    if (entry := bundled.references().get(name) or bundled.models().get(name)) is None:
        return of_reference(reference)
    return Message("{name} ({title})", name=name, title=entry.title)
