"""Holds both sides to AVX2, as on most laptops, unless the word "native" is among the arguments.

Import it before NumPy. ONNX Runtime has no such switch, so the peer's EEGNet may still use AVX-512.
"""

import os
import platform
import sys

if "native" not in sys.argv and platform.machine().lower() in ("x86_64", "amd64"):
    os.environ["DOTNET_EnableAVX512"] = "0"  # noqa: SIM112  (the runtime's own spelling)
    os.environ["OPENBLAS_CORETYPE"] = "Haswell"
    os.environ["NPY_DISABLE_CPU_FEATURES"] = "X86_V4 AVX512_ICL AVX512_SPR"
