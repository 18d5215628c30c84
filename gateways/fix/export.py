"""The dialect as a QuickFIX XML dictionary."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateways.fix.dialect import SESSION, dialect
from gateways.fix.dictionary import FIX42, FIX44, FIXT11, HEADER, TRAILER, Dictionary, Layout, Member

# With FIXT.1.1, QuickFIX takes one dictionary for the session layer and one for the application.
_ROOTS = {
    "4.2": (FIX42, {"type": "FIX", "major": "4", "minor": "2", "servicepack": "0"}),
    "4.4": (FIX44, {"type": "FIX", "major": "4", "minor": "4", "servicepack": "0"}),
    "5.0sp2": (FIXT11, {"type": "FIX", "major": "5", "minor": "0", "servicepack": "2"}),
    "fixt1.1": (FIXT11, {"type": "FIXT", "major": "1", "minor": "1", "servicepack": "0"}),
}
NAMES = tuple(_ROOTS)


def quickfix_xml(version: str) -> str:
    """Takes one of NAMES, or its BeginString. Raises ValueError."""
    name = version.lower().replace("fixt.", "fixt").removeprefix("fix.")
    if name not in _ROOTS:
        raise ValueError(f"there is no dictionary {version[:40]!r}: choose {', '.join(NAMES)}")
    begin_string, attributes = _ROOTS[name]
    dictionary, has_session, has_application = dialect(begin_string), name != "5.0sp2", name != "fixt1.1"

    root = Element("fix", attributes)
    header, messages, trailer, components, fields = (
        SubElement(root, part) for part in ("header", "messages", "trailer", "components", "fields")
    )
    writer = _Writer(dictionary, components)
    if has_session:
        writer.members(header, dictionary.layout(HEADER), share_groups=False)
        writer.members(trailer, dictionary.layout(TRAILER), share_groups=False)
    for msg_type in dictionary.messages:
        if has_session if msg_type in SESSION else has_application:
            category = "admin" if msg_type in SESSION else "app"
            title = dictionary.message_name(msg_type)
            message = SubElement(messages, "message", name=title, msgtype=msg_type, msgcat=category)
            writer.members(message, dictionary.layout(msg_type), share_groups=begin_string == FIXT11)
    writer.definitions(fields)
    indent(root, " ")
    return tostring(root, encoding="unicode") + "\n"


class _Writer:
    def __init__(self, dictionary: Dictionary, components: Element) -> None:
        self._dictionary = dictionary
        self._components = components
        self._component_names: dict[Member, str] = {}
        self._used: set[int] = set()

    def members(self, parent: Element, layout: Layout, share_groups: bool) -> None:
        """Sharing groups as components keeps 5.0 SP2 to a tenth of the size."""
        for member in layout:
            if member.entry and share_groups:
                SubElement(parent, "component", name=self._component(member), required="NY"[member.required])
            else:
                self._member(parent, member, share_groups)

    def definitions(self, parent: Element) -> None:
        for tag in sorted(self._used):
            known = self._dictionary.tags[tag]
            field = SubElement(parent, "field", number=str(tag), name=known.name, type=known.type.upper())
            taken: set[str] = set()
            for value, name in known.values.items():
                # Code generators make constants of these, so each must be an identifier and unique.
                constant = re.sub(r"\W+", "_", name).upper()
                constant += f"_{len(taken)}" if constant in taken else ""
                taken.add(constant)
                SubElement(field, "value", enum=value, description=constant)

    def _member(self, parent: Element, member: Member, share_groups: bool) -> None:
        self._used.add(member.tag)
        name, required = self._dictionary.name(member.tag), "NY"[member.required]
        element = SubElement(parent, "group" if member.entry else "field", name=name, required=required)
        self.members(element, member.entry, share_groups)

    def _component(self, group: Member) -> str:
        name = self._component_names.get(group)
        if name is None:
            name = self._component_names[group] = f"{self._dictionary.name(group.tag)}Grp{len(self._component_names)}"
            self._member(SubElement(self._components, "component", name=name), group, share_groups=True)
        return name
