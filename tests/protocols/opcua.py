"""asyncua's server."""

import logging
from datetime import UTC, datetime

from asyncua import ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.sync import Server
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

# By OPC UA's type: a value, and a tag's type with the value that it shows.
VALUES = {
    "Boolean": (True, "bool", True),
    "SByte": (-128, "i16", -128),
    "Byte": (255, "u16", 255),
    "Int16": (-32768, "i16", -32768),
    "UInt16": (65535, "u16", 65535),
    "Int32": (-(2**31), "i32", -(2**31)),
    "UInt32": (2**32 - 1, "u32", 2**32 - 1),
    "Int64": (2**53 + 1, "i64", "9007199254740993"),
    "UInt64": (2**64 - 1, "u64", "18446744073709551615"),
    "Float": (1.5, "f32", 1.5),
    "Double": (0.1, "f64", 0.1),
    "String": ("Größe <b>", "string", "Größe <b>"),
}


class Users:
    def __init__(self, certificate):
        with open(certificate, "rb") as file:
            self.certificate = x509.load_pem_x509_certificate(file.read()).public_bytes(Encoding.DER)

    def get_user(self, iserver, username=None, password=None, certificate=None):
        is_known = (username, password) == ("plant", "s3cret") or certificate == self.certificate
        return User(role=UserRole.User) if is_known else None


class Plc:
    def __init__(self, port, identity=None, policy="NoSecurity", user_certificate=None):
        logging.disable()
        self.server = Server()
        self.server.set_endpoint(f"opc.tcp://127.0.0.1:{port}/plc")
        self.server.set_security_policy([ua.SecurityPolicyType[policy]])
        if identity:
            self._run(self.server.aio_obj.set_application_uri("urn:plc"))
            self.server.load_certificate(identity[0])
            self.server.load_private_key(identity[1])
        if user_certificate:
            self.server.aio_obj.iserver.set_user_manager(Users(user_certificate))
        self.server.register_namespace("urn:test")
        self.folder = self.server.nodes.objects.add_folder(ua.NodeId("Tank", 2), "Tank")
        for kind, (value, *_) in VALUES.items():
            self.add(kind, value, kind)
        self.add("Level", 42, "Int16")
        self.add("Setpoint", 0, "Int16")
        self.add("Row", [1.0, 2.5], "Double")
        self.add("Fixed", 1, "Int16").set_writable(False)
        self.server.start()

    def _run(self, work):
        return self.server.tloop.post(work)

    def _node(self, name):
        return self.server.get_node(ua.NodeId(name, 2))

    def add(self, name, value, kind):
        node = self.folder.add_variable(ua.NodeId(name, 2), name, ua.Variant(value, ua.VariantType[kind]))
        node.set_writable()
        return node

    def grow(self, name):
        self.add(name, 7, "Int16")

    def put(self, name, value, status="Good", time=None):
        variant = ua.Variant(value, self._node(name).read_data_type_as_variant_type())
        moment = datetime.fromtimestamp(time, UTC) if time else datetime.now(UTC)
        data = ua.DataValue(variant, ua.StatusCode(getattr(ua.StatusCodes, status)), SourceTimestamp=moment)
        self.server.write_attribute_value(ua.NodeId(name, 2), data)

    def get(self, name):
        variant = self._node(name).read_data_value().Value
        return variant.Value, variant.VariantType.name

    def monitored_items(self):
        subscriptions = self.server.aio_obj.iserver.subscription_service.subscriptions.values()
        return [item for one in list(subscriptions) for item in list(one.monitored_item_srv._monitored_items)]

    def set_service_level(self, level):
        level = ua.DataValue(ua.Variant(level, ua.VariantType.Byte))
        self.server.write_attribute_value(ua.NodeId(ua.ObjectIds.Server_ServiceLevel), level)

    def set_level(self, value):
        self.put("Level", value)

    def setpoint(self):
        return self.get("Setpoint")[0]
