"""The child process that runs Typst: a job as JSON on standard input, a PDF on standard output.

It imports nothing of PopCompare, so that it starts at once.
"""

import functools
import json
import sys
from pathlib import Path


def main() -> None:
    job = json.loads(sys.stdin.buffer.readline())
    sys.path.append(job["library_folder"])
    import typst

    compile_pdf = functools.partial(
        typst.compile,
        job["template"].encode(),
        root=Path(__file__).parent,
        font_paths=typst.Fonts(False, False, job["font_folders"]),
        sys_inputs={"document": sys.stdin.buffer.read().decode()},
    )
    try:
        pdf = compile_pdf(pdf_standards=["ua-1"])
    except typst.TypstError as error:
        # A system font may break a rule of the standard. The file is then tagged without the claim.
        pdf = compile_pdf()
        sys.stderr.buffer.write(error.message.encode())
    assert isinstance(pdf, bytes)
    sys.stdout.buffer.write(pdf)


if __name__ == "__main__":
    main()
