import click

from ..core.keywords import describe
from ..plugin.interfaces import Named
from ..plugin.registry import installed_registry


@click.command("plugins")
def command() -> None:
    """List the installed forward models, misfits, optimizers, priors and kinds of data."""
    page = click.HelpFormatter(max_width=100)
    registry = installed_registry()
    for catalogue in registry.catalogues:
        with page.section(f"{catalogue.what.capitalize()}s"):
            for name, plugin in sorted(catalogue.plugins.items()):
                page.write_text(f"{name}  [{catalogue.origin(name)}]")
                with page.indentation(), page.indentation():
                    page.write_text(plugin.description)
                    if fields := plugin.options.model_fields:
                        page.write_dl([(key, describe(field)) for key, field in fields.items()])
    for title, listing in (("Priors", registry.priors), ("Kinds of data", registry.data_kinds)):
        with page.section(title):
            rows: list[tuple[str, Named]] = sorted(listing.plugins.items())
            page.write_dl([(n, f"{each.description}  [{listing.origin(n)}]") for n, each in rows])
    if registry.failures:
        with page.section("Failed to load"):
            page.write_dl(list(registry.failures.items()))
    click.echo(page.getvalue(), nl=False)
