"""Optimise each kernel once, as a whole program.

Left alone, Numba optimises and emits machine code for every function together with all that it
calls, so a function ten calls deep is compiled ten times. Here an inner function stays a
*fragment* of LLVM code until a kernel links it. This leans on Numba's internals, so `fallback`
tries it out before it is used.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# For language features and array expressions that our compiled code does not use.
_NEEDLESS_PASSES = {
    "DeadBranchPrune",
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "InlineInlinables",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "RewriteDynamicRaises",
    "RewriteSemanticConstants",
    "WithLifting",
}


class _NoEnvironment:
    """A code generator that ignores the Python environment, which a fragment never uses."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, *_: Any) -> None:
        """A fragment has no address at which to store one."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class _Fragment(JITCodeLibrary):
    """One function's code, with references to the libraries of the functions that it calls."""

    @property
    def codegen(self) -> Any:
        return _NoEnvironment(self._codegen)

    def _optimize_functions(self, module: Any) -> None:
        """Only tidy up, so that there is less to inline. The kernel gets the full treatment."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, self._codegen._pass_builder())

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _get_module_for_linking(self) -> Any:
        """This function with all that it calls, which become private so that LLVM may inline."""
        module = self._final_module.clone()
        exported = {function.name for function in module.functions if not function.is_declaration}
        fragments = [one._final_module for one in _callees(self, {}) if isinstance(one, _Fragment)]
        if fragments:
            module.link_in(_linked(fragments))
        for library in _callees(self, {}):
            if not isinstance(library, _Fragment):
                module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if function.name in exported:
                function.linkage = llvm.Linkage.linkonce_odr
            elif not function.is_declaration:
                # LLVM may change a private function's arguments. Under its own name, a later
                # kernel that calls the same function would be linked to that changed copy.
                function.linkage, function.name = llvm.Linkage.internal, f"{function.name}.private"
        return module


def _linked(modules: list[Any]) -> Any:
    """A copy of them all in one. Each link reads its whole target, so they are joined in halves."""
    if len(modules) == 1:
        return modules[0].clone()
    whole = _linked(modules[: len(modules) // 2])
    whole.link_in(_linked(modules[len(modules) // 2 :]))
    return whole


def _callees(fragment: _Fragment, found: dict[Any, None]) -> dict[Any, None]:
    """Every library that `fragment` reaches, once each, in a fixed order."""
    for library in fragment._linking_libraries:
        if library not in found:
            found[library] = None
            if isinstance(library, _Fragment):
                _callees(library, found)
    return found


class FragmentCompiler(Compiler):
    """Numba's usual pipeline, less what we never need, writing into a fragment."""

    def define_pipelines(self) -> Any:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [p for p in pipeline.passes if p[0].__name__ not in _NEEDLESS_PASSES]
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Fragment(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
