"""Trains CSP + LDA with MNE and scikit-learn, and writes it as a network for `bci import`.

python mne_sklearn.py run1.edf net.onnx
bci import net.onnx --channels C3,Cz,C4,P3,P4 --rate 250 --band 8-30 --classes left,right -o imported.onnx
bci calibrate run2.edf --from imported.onnx --classes left,right --rest rest -o model.onnx
"""

import sys

import mne
import numpy as np
import onnx
from onnx import helper, numpy_helper
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

CHANNELS = ["C3", "Cz", "C4", "P3", "P4"]
CUES = {"left": 0, "right": 1}
COMPONENTS = 4

# The filter is causal, as the live one is.
raw = mne.io.read_raw(sys.argv[1], preload=True).pick(CHANNELS).filter(8, 30, method="iir", phase="forward")
events, _ = mne.events_from_annotations(raw, CUES)
epochs = mne.Epochs(raw, events, tmin=1, tmax=3 - 1 / raw.info["sfreq"], baseline=None, preload=True)
windows = epochs.get_data(units="uV")
labels = epochs.events[:, 2]

csp = mne.decoding.CSP(n_components=COMPONENTS, log=True)
lda = LinearDiscriminantAnalysis().fit(csp.fit_transform(windows, labels), labels)

# scikit-learn gives one score for two classes, and the graph needs one a class.
weights = {
    "filters": csp.filters_[:COMPONENTS],
    "coefficients": np.vstack([0 * lda.coef_, lda.coef_]).T,
    "intercepts": np.array([0, lda.intercept_[0]]),
}
graph = helper.make_graph(
    [
        helper.make_node("MatMul", ["filters", "window"], ["sources"]),
        helper.make_node("Mul", ["sources", "sources"], ["squares"]),
        helper.make_node("ReduceMean", ["squares"], ["power"], axes=[2], keepdims=0),
        helper.make_node("Log", ["power"], ["features"]),
        helper.make_node("Gemm", ["features", "coefficients", "intercepts"], ["scores"]),
    ],
    "csp-lda",
    [helper.make_tensor_value_info("window", onnx.TensorProto.FLOAT, [1, *windows.shape[1:]])],
    [helper.make_tensor_value_info("scores", onnx.TensorProto.FLOAT, [1, 2])],
    [numpy_helper.from_array(values.astype(np.float32), name) for name, values in weights.items()],
)
onnx.save(helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), sys.argv[2])
