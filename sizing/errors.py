"""The one error that users are meant to see."""


class InputError(Exception):
    """Faults in a study, a data file or an argument. Each names the place and the remedy."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)
