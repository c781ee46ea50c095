"""The parts of a document's node. A node of another shape has none, which is no error here."""

from ...core.syntax import Fields, Items, Node, Scalar


def fields_of(node: Node | None) -> dict[str, Node]:
    return {key.text: value for key, value in node.pairs} if isinstance(node, Fields) else {}


def lowercase_fields(node: Node) -> dict[str, Node]:
    return {key.lower(): value for key, value in fields_of(node).items()}


def items_of(node: Node | None) -> list[Node]:
    return list(node.items) if isinstance(node, Items) else []


def texts_of(node: Node) -> list[str]:
    return [item.text for item in items_of(node) if isinstance(item, Scalar)]
