"""The conditions under which a result may mislead. `portes_cli.catalogue` lists their kinds."""
