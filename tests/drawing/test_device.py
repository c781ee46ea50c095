"""The picture of a device with a compiled circuit on it."""

import networkx
import numpy as np
import pytest

from qimaera_cli.api.devices import device_of
from qimaera_cli.core.standard_gates import cnot
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.drawing.device import device_figure
from qimaera_cli.drawing.device_positions import qubit_positions

from ..helpers.support import CIRCUITS, qim

GRAPHS = {
    "a long line": networkx.path_graph(40),
    "a ring": networkx.cycle_graph(9),
    "a grid": networkx.grid_2d_graph(3, 4),
    "all pairs": networkx.complete_graph(6),
    "a tree": networkx.balanced_tree(3, 2),
    "pieces": networkx.disjoint_union_all([networkx.star_graph(4), networkx.empty_graph(30), networkx.path_graph(2)]),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_no_qubit_covers_another(name):
    points = qubit_positions(networkx.convert_node_labels_to_integers(GRAPHS[name]))
    gaps = np.linalg.norm(points[:, None] - points, axis=2)
    assert gaps[np.triu_indices(len(points), 1)].min() > 0.6


def test_a_grid_is_drawn_in_its_rows():
    points = qubit_positions(networkx.Graph(sorted(device_of("grid:2x3").couplings)))
    assert points.tolist() == [[column, row] for row in range(2) for column in range(3)]


def test_each_wire_is_named_beside_its_qubit_and_dead_couplers_are_shown():
    device = device_of("line:3")._replace(qubits=4, dead=frozenset({(2, 3), (3, 2)}))
    figure = device_figure(device, "a line", Unitary(4, [cnot(0, 1), cnot(1, 2)]), [2, 0], [1, 0])
    for axes, layout in zip(figure.axes, [[2, 0], [1, 0]], strict=True):
        across = {text.get_text(): text.get_position()[0] for text in axes.texts}
        assert [round(across[f"w{wire}"]) for wire in range(2)] == layout
        (dotted,) = (lines for lines in axes.collections if lines.get_linestyle()[0][1])
        assert np.array(dotted.get_segments()).tolist() == [[[2, 0], [3, 0]]]


def test_the_flag_writes_a_picture_with_the_devices_name_as_text(tmp_path):
    device = tmp_path / "$a_<b$.yaml"
    device.write_text("native: [cx, u]\ncouplings: [[0, 1]]\ndirected: true")
    assert qim("compile", CIRCUITS / "bell.yaml", "--device", device, "--plot", tmp_path / "a.svg").code == 0
    assert "$a_&lt;b$.yaml" in (tmp_path / "a.svg").read_text()
