"""A soil's family, as ``fit.json`` stores it under "family"."""

from pcsr._document import Schema
from pcsr._types import Size
from pcsr_lab.families import family_json
from pcsr_lab.families.monotone import Word
from pcsr_lab.families.record import soil_equation
from pcsr_lab.records.written import Parameter, Written


class StoredFamily(Schema):
    """The family's name and form, and how many of the soil's unit of suction make a cm."""

    name: str
    form: tuple[Word, ...]
    per_cm: Size

    def written(self, parameters: tuple[Parameter, ...]) -> Written:
        """The soil's equation, with these parameters."""
        return soil_equation(self.name, self.form, parameters, self.per_cm)

    def check(self, parameters: tuple[Parameter, ...]) -> None:
        """Refuse a form that does not go with these parameters, or is not proved to fall."""
        # The first parameter is named for the measure of water.
        family_json.check_form(self.form, [parameter.name for parameter in parameters[1:]])
