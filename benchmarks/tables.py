"""Markdown tables, printed as they grow."""


def heading(*columns):
    print("\n| " + " | ".join(columns) + " |\n|" + "---|" * len(columns), flush=True)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def verdict(figure, least):
    return f"{figure:.1f} (target {least}{'' if figure >= least else ', **missed**'})"


def within(figure, most, unit="", digits=1):
    return f"{figure:.{digits}f}{unit} (target {most}{unit}{'' if figure <= most else ', **missed**'})"
