"""The functions that a chapter of `2_beyond` defines. It exports none, so the tests read them from its cells."""

import ast

from layout import NBS, sources


def functions(chapter, *names):
    """These functions of the chapter. Only its imports and its definitions are run."""
    path, scope = NBS / "2_beyond" / f"{chapter}.ipynb", {}
    statements = ast.parse("\n".join(sources(path, "code"))).body
    kept = [node for node in statements if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef)]
    exec(compile(ast.Module(kept, []), path.name, "exec"), scope)
    return [scope[name] for name in names]
