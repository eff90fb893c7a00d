"""A compiled design, with the submodule instance and source line of each stretch of beads."""

from oridsl.formats import flat_json, representable
from oridsl.language.design import Compiled


def write_json(compiled: Compiled) -> str:
    """The flat system with one more key, `origins`."""
    representable.check_names("json", representable.all_types(compiled.typed_system))
    origins = [
        {
            "start": instance.start,
            "length": instance.length,
            "submodule": instance.submodule,
            "modules": instance.modules,
            "row": instance.row,
            "mirrored": instance.mirrored,
            "file": instance.place.file,
            "line": instance.place.line,
        }
        for instance in compiled.instances
    ]
    return flat_json.one_key_a_line(
        flat_json.document(compiled.typed_system) | {"origins": origins}
    )


def write_transcript(compiled: Compiled) -> str:
    """A line for each stretch: its start, submodule, modules, place and beads, between tabs."""
    transcript = compiled.typed_system.transcript
    representable.check_names("transcript", dict.fromkeys(transcript), " ")
    rows = (
        (
            str(instance.start),
            instance.submodule or "-",
            "/".join(instance.modules) or "-",
            f"{instance.place.file}:{instance.place.line}",
            " ".join(transcript[instance.start : instance.start + instance.length]),
        )
        for instance in compiled.instances
    )
    return "".join("\t".join(row) + "\n" for row in rows)
