"""Compile numba's kernels to WebAssembly.

numba gives each kernel as LLVM's intermediate code, which is portable if it is not yet optimised.
All kernels go in one module, whose object file a browser can load as it is. So no linker is needed.
"""

from collections.abc import Sequence
from typing import Any

import llvmlite.binding as llvm

_TRIPLE = "wasm32-unknown-unknown"


def compiled(kernels: Sequence[tuple[Any, tuple[Any, ...]]]) -> bytes:
    """A module whose export `kN` calls the Nth kernel, on arguments that it reads from memory."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    features = "+simd128,+bulk-memory,+nontrapping-fptoint,+sign-ext,-reference-types"
    machine = llvm.Target.from_triple(_TRIPLE).create_target_machine(
        features=features, opt=3, reloc="static", codemodel="default"
    )

    def parsed(text: str) -> Any:
        module = llvm.parse_assembly(text)
        module.triple = _TRIPLE
        module.data_layout = str(machine.target_data)
        return module

    whole = parsed("")
    entries = [f"k{number}" for number in range(len(kernels))]
    for entry, (kernel, signature) in zip(entries, kernels, strict=True):
        text = kernel.inspect_llvm(signature)
        name = kernel.overloads[signature].fndesc.mangled_name
        kinds = [str(each.type) for each in parsed(text).get_function(name).arguments]
        part = parsed(text + _entry(entry, name, kinds[2:]))
        for each in (*part.functions, *part.global_variables):
            if not each.is_declaration and each.name != entry:
                # So that numba's wrappers for Python are dropped.
                each.linkage = "internal"
        _optimise(part, machine)
        whole.link_in(part)
    whole.verify()
    return bytes(machine.emit_object(whole))


def _entry(entry: str, name: str, kinds: list[str]) -> str:
    """A kernel's first two arguments are room for its result and for an exception."""
    lines = [
        f'define i32 @{entry}(ptr %slots) "wasm-export-name"="{entry}" {{',
        "%room = alloca i128",
    ]
    for n, kind in enumerate(kinds):
        lines.append(f"%at{n} = getelementptr i64, ptr %slots, i32 {n}")
        lines.append(f"%a{n} = load {kind}, ptr %at{n}")
    passed = "".join(f", {kind} %a{n}" for n, kind in enumerate(kinds))
    lines += [
        "%error = alloca i64",
        f'%status = call i32 @"{name}"(ptr %room, ptr %error{passed})',
    ]
    return "\n".join(["", *lines, "ret i32 %status", "}", ""])


def _optimise(module: Any, machine: Any) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
