"""Runs one case in each language. Each function returns the case's fields, line by line.

None goes through the schema, so that a mistake in it shows as a difference.
"""

import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import gridless
import numpy as np

ROOT = Path(__file__).parents[2]
OCTAVE = ["octave-cli", "--norc", "--quiet", "--no-history"]


@dataclass
class Case:
    call: str
    data: np.ndarray  # a matrix
    truth: dict  # for some fields, their values and a tolerance
    options: dict = field(default_factory=dict)
    others: tuple = ("amplitude", "phase")  # fields that are only compared

    @property
    def fields(self):
        return [*self.truth, *self.others]


# Fields that hold a value for each axis.
LISTS = {"frequencies"}


def flat(values):
    return [float(x) for value in values for x in np.ravel(value)]


def output(*command, stdin=""):
    return subprocess.check_output(command, input=stdin, text=True, timeout=120)


def floats(text):
    return [float(word) for word in text.split()]


def build_mex(folder, header, library):
    """Lay libram out in folder, and build the copy of +gridless that is there."""
    for name in ("include/ram.h", "lib/libram.so", "lib/libram.so.1"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).symlink_to(header if name.endswith(".h") else library)
    output(*OCTAVE, "--path", folder, "--eval", f"gridless.build('{folder}')")


def lines_in_python(case):
    return getattr(gridless, case.call)(case.data, **case.options).lines


def in_python(case):
    lines = lines_in_python(case)
    return flat(getattr(line, name) for line in lines for name in case.fields)


def go_matrix(values):
    return {"real": values.real.tolist(), "imag": values.imag.tolist()}


def in_go(case, programs, _scratch):
    options = dict(case.options)
    request = {
        "call": case.call,
        "data": go_matrix(np.nan_to_num(case.data)),
        "sensing": go_matrix(options.pop("sensing")) if "sensing" in options else None,
        "gaps": np.flatnonzero(np.isnan(case.data).any(axis=1)).tolist(),
        "settings": {
            name.replace("_", ""): np.asarray(value).tolist()
            for name, value in options.items()
        },
        "fields": [name.replace("_", "") for name in case.fields],
    }
    return floats(output(programs / "lines", stdin=json.dumps(request)))


def in_command(case, programs, scratch):
    options, path = dict(case.options), scratch / "data.npy"
    np.save(path, case.data)
    if "times" in options:  # the command reads them from the data's file
        path, table = scratch / "data.csv", np.c_[options.pop("times"), case.data]
        np.savetxt(path, table, "%.17g", ",", header="time,value", comments="")
    flags = []
    for name, value in options.items():
        if np.iscomplexobj(value):
            np.save(scratch / f"{name}.npy", value)
            value = scratch / f"{name}.npy"
        elif isinstance(value, np.ndarray):
            np.savetxt(scratch / f"{name}.txt", value, "%.17g")
            value = scratch / f"{name}.txt"
        elif isinstance(value, tuple):
            value = ",".join(map(str, value))
        flags.append(f"--{name.replace('_', '-')}={value}")
    report = json.loads(output(programs / "ram", case.call, path, "--json", *flags))
    return flat(line[name] for line in report["lines"] for name in case.fields)


C_PROGRAM = """
#include <math.h>
#include <stdio.h>
#include "ram.h"

int main(void) {
	ram_matrix data = {%s, RAM_COMPLEX128, %d, %d, 0, 0};
	ram_options options = RAM_OPTIONS_INIT;
	%s
	const ram_result *r = ram_%s(&data, &options);
	fputs(r->message, stderr);
	for (int k = 0; k < r->line_count; k++) { %s }
	return r->code != RAM_OK;
}
"""


def c_value(value):
    if isinstance(value, tuple):
        return "(const int64_t[]){" + ",".join(map(str, value)) + "}"
    if np.iscomplexobj(value):
        return c_value(np.ascontiguousarray(value).view(float))
    if not isinstance(value, np.ndarray):
        return json.dumps(value)
    numbers = json.dumps(value.ravel().tolist())[1:-1]
    return "(const double[]){" + numbers.replace("NaN", "NAN") + "}"


def c_print(name):
    if name in LISTS:
        each = f"for (int j = 0; j < r->lines[k]->{name}_count; j++)"
        return f'{each} printf("%.17g ", r->lines[k]->{name}[j]);'
    return f'printf("%.17g ", (double)r->lines[k]->{name});'


def in_c(case, programs, scratch):
    members = dict(case.options)
    for name, value in case.options.items():
        rows = f"{name}_rows" if np.iscomplexobj(value) else f"{name}_count"
        members.update(zip([rows, f"{name}_columns"], np.shape(value)))
    source = C_PROGRAM % (
        c_value(np.ascontiguousarray(case.data, complex).view(float)),
        *case.data.shape,
        "".join(f"options.{k} = {c_value(v)};" for k, v in members.items()),
        case.call,
        "".join(map(c_print, case.fields)),
    )
    flags = [f"-I{programs}/include", f"-L{programs}/lib", f"-Wl,-rpath,{programs}/lib"]
    output("cc", "-x", "c", "-", *flags, "-lram", "-o", scratch / "c", stdin=source)
    return floats(output(scratch / "c"))


def octave_value(value):
    if isinstance(value, tuple):
        return repr(list(value))
    if not isinstance(value, np.ndarray):
        return repr(value)
    if np.iscomplexobj(value):
        return f"complex({octave_value(value.real)}, {octave_value(value.imag)})"
    rows = value.reshape(len(value), -1).tolist()
    return "[" + "; ".join(" ".join(map(repr, row)) for row in rows) + "]"


def in_octave(case, programs, scratch):
    arguments = [case.data, *(part for pair in case.options.items() for part in pair)]
    fields = "; ".join(f"r.lines(k).{name}(:)" for name in case.fields)
    (scratch / "run_case.m").write_text(
        f"r = gridless.{case.call}({', '.join(map(octave_value, arguments))});\n"
        f"for k = 1:numel(r.lines), printf('%.17g ', [{fields}]); end\n"
    )
    return floats(output(*OCTAVE, "--path", programs, scratch / "run_case.m"))
