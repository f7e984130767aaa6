"""The package that `fishstock new-plugin` writes. All of it is private."""

__all__: list[str] = []
