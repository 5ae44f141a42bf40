"""Messages signed by the xmlsec1 command, and then altered."""

import gzip
import re
import socket
import subprocess

import pytest
from clients import add_clients, config_fault
from contract import check_problem, post, shared_lab
from harness import ROOT, Info, cap

TEXT = "Do not leave, café owners & guests."
TEMPLATE = re.search(r"```xml\n(<Signature.*?)```", (ROOT / "docs/security.md").read_text(), re.S)[1]
CAP = "urn:oasis:names:tc:emergency:cap:1.2"
DSIG = "http://www.w3.org/2000/09/xmldsig#"
RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"
SHA256 = "http://www.w3.org/2001/04/xmlenc#sha256"
KEYS = {
    "rsa": ["rsa:2048"],
    "ec": ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"],
    "stranger": ["rsa:2048"],
    "short": ["rsa:1024"],
}


def run(lab, *command):
    return subprocess.run(command, cwd=lab.folder, check=True, capture_output=True, timeout=120).stdout


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with shared_lab(tmp_path_factory) as lab:
        for name, kind in KEYS.items():
            files = ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
            run(lab, "openssl", "req", "-x509", "-nodes", "-subj", "/CN=cbe", "-newkey", *kind, *files)
        add_clients(lab, signer={"signing_certificates": ["rsa.pem", "ec.pem"]})
        yield lab


def flood(lab, text=TEXT):
    return cap.alert(Info(text, lab.west.area)).xml()


def sign_as_is(lab, document, key="rsa", *options):
    (lab.folder / "template.xml").write_bytes(document if isinstance(document, bytes) else document.encode())
    ids = ["--id-attr:Id", "alert", "--id-attr:Id", "info"]
    return run(lab, "xmlsec1", "--sign", "--privkey-pem", f"{key}.key,{key}.pem", *ids, *options, "template.xml")


def sign(lab, xml=None, template=TEMPLATE, key="rsa", *options):
    return sign_as_is(lab, (xml or flood(lab)).replace("</alert>", template + "</alert>"), key, *options).decode()


def bare(xml):
    return xml[xml.index("<alert") :]


def in_atom(xml):
    return f'<entry xmlns="http://www.w3.org/2005/Atom" xmlns:x="urn:x"><id/><content>{bare(xml)}</content></entry>'


def in_object(signed, content):
    return signed.replace("</Signature>", f"<Object>{content}</Object></Signature>")


def signature_of(signed):
    return re.search("<Signature .*</Signature>", signed, re.S)[0]


def check_taken(lab, body):
    reply = post(lab.clients["signer"], body, dry_run="true")
    (broadcast,) = reply.expect(200)["broadcasts"]
    assert (broadcast["text"], broadcast["cells"]["total"]) == (TEXT, len(lab.west.cells))


def check_refused(lab, body, *words, status=403, code="forbidden"):
    check_problem(post(lab.clients["signer"], body), status, code, *words)


def test_a_signed_alert_goes_on_air_and_only_a_signed_cancel_ends_it(lab):
    message = cap.alert(Info(TEXT, lab.west.area))
    check_refused(lab, message, "no Signature")
    (broadcast,) = post(lab.clients["signer"], sign(lab, message.xml()), wait=50).expect(202)["broadcasts"]
    lab.check_displays(lab.west.cells, TEXT)
    for unsigned in (message, message.update(Info("Leave.")), message.cancel()):
        check_refused(lab, unsigned, "no Signature")
    assert lab.sim.on_air(broadcast) == lab.west.cells
    post(lab.clients["signer"], sign(lab, message.cancel().xml())).expect(202)
    lab.sim.wait_for("the stop", lambda: not lab.sim.on_air(broadcast))


def test_each_listed_key_and_strong_algorithm_is_taken(lab):
    check_taken(lab, sign(lab, None, TEMPLATE.replace("rsa-sha256", "ecdsa-sha384"), "ec"))
    check_taken(lab, sign(lab, None, TEMPLATE.replace("sha256", "sha512")))
    exclusive = "http://www.w3.org/2001/10/xml-exc-c14n#"
    check_taken(lab, sign(lab, None, TEMPLATE.replace(exclusive, "http://www.w3.org/2006/12/xml-c14n11")))
    check_taken(lab, sign(lab, None, TEMPLATE.replace("</Transforms>", f'<Transform Algorithm="{exclusive}"/></Transforms>')))
    named = flood(lab).replace("<alert ", '<alert Id="a1" ')
    check_taken(lab, sign(lab, named, TEMPLATE.replace('URI=""', 'URI="#a1"')))


def test_one_of_several_signatures_is_enough(lab):
    first = sign(lab, key="stranger")
    check_taken(lab, sign(lab, first, TEMPLATE, "rsa", "--node-xpath", "/*/*[last()]"))
    check_refused(lab, first.replace("</alert>", signature_of(first) * 4 + "</alert>"), status=413, code="too_large")


def test_the_transport_does_not_matter(lab):
    signed = sign(lab)
    check_taken(lab, gzip.compress(signed.encode()))
    check_taken(lab, "\ufeff" + signed.replace("\n", "\r\n"))
    for encoding in ("UTF-16", "ISO-8859-1"):
        check_taken(lab, signed.replace("UTF-8", encoding).encode(encoding))
    check_taken(lab, in_atom(signed))
    check_taken(lab, f"<EDXLDistribution><contentObject>{bare(signed)}</contentObject></EDXLDistribution>")
    check_taken(lab, sign(lab, flood(lab).replace("<alert", '<?xml-stylesheet href="cap.xsl"?><alert')))


def test_what_is_not_signed_does_not_change_the_text(lab):
    signed = sign(lab)
    for spelling in ("Do<!-- x --> not <!---->leave", "Do <![CDATA[not]]> le&#97;ve", "<!--Run.-->Do not leave"):
        check_taken(lab, signed.replace("Do not leave", spelling))
    check_taken(lab, in_object(signed, "<instruction>Leave.</instruction><area><circle>15,-40 99</circle></area>"))


@pytest.mark.parametrize(
    "old, new",
    [
        ("Do not leave", "Leave"),
        ("Do not leave", "Do <!--not -->leave"),
        ("Do not leave", "Do <?x not ?>leave"),
        ("Actual", "Exercise"),
        ("</area>", "<circle>15,-40 99</circle></area>"),
        ("</Signature>", "</Signature><info><instruction>Leave.</instruction></info>"),
        ("UTF-8", "ISO-8859-1"),
    ],
)
def test_an_altered_alert_is_refused(lab, old, new):
    altered = sign(lab).replace(old, new)
    for body in (altered, gzip.compress(altered.encode())):
        check_refused(lab, body, "digest differs")


def test_a_digest_that_fits_the_altered_alert_is_refused(lab):
    value = re.compile("<SignatureValue>.*</SignatureValue>", re.S)
    check_refused(lab, value.sub(value.search(sign(lab))[0], sign(lab, flood(lab, "Leave."))), "none of its")


@pytest.mark.parametrize("content", ["<KeyValue/>", "<X509Data/>"])
def test_a_key_in_the_document_is_not_trusted(lab, content):
    template = TEMPLATE.replace("</Signature>", f"<KeyInfo>{content}</KeyInfo></Signature>")
    check_refused(lab, sign(lab, None, template, "stranger"), "none of its certificates")
    check_taken(lab, sign(lab, None, template))


def test_a_signed_alert_does_not_vouch_for_another(lab):
    named = flood(lab).replace("<alert ", '<alert Id="a1" ')
    signed = sign(lab, named, TEMPLATE.replace('URI=""', 'URI="#a1"'))
    signature, forged = signature_of(signed), flood(lab, "Leave.")
    original = bare(signed).replace(signature, "")
    check_refused(lab, forged.replace("</alert>", bare(signed) + "</alert>"), "no Signature")
    carrier = forged.replace("</alert>", original + signature + "</alert>")
    check_refused(lab, carrier, '"#a1"', "not the alert")
    check_refused(lab, carrier.replace("<alert ", '<alert Id="a1" ', 1), "digest differs")
    taken = carrier.replace('Id="a1"', 'xml:id="a1"').replace("<alert ", '<alert Id="a1" ', 1)
    check_refused(lab, taken, "another element")
    feed = in_atom(signed).replace("<id/>", bare(forged))
    check_refused(lab, feed, "2 CAP alerts", status=400, code="invalid_cap")
    check_refused(lab, sign_as_is(lab, in_atom(forged).replace("<id/>", TEMPLATE)), "no Signature")


def test_cap_inside_the_signature_is_refused(lab):
    smuggled = f'<info xmlns="{CAP}"><instruction>Leave.</instruction></info>'
    check_refused(lab, in_object(sign(lab), smuggled), '"info"', "inside the signature")


def test_a_signature_of_a_part_is_refused(lab):
    named = flood(lab).replace("<info>", '<info Id="i1">')
    for uri in ("#i1", "#xpointer(/*/*[1])"):
        check_refused(lab, sign(lab, named, TEMPLATE.replace('URI=""', f'URI="{uri}"')), "not the alert")
    reference = re.search("<Reference.*</Reference>", TEMPLATE, re.S)[0]
    check_refused(lab, sign(lab, None, TEMPLATE.replace(reference, reference * 2)), "exactly one Reference")


XPATH = """<Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116">
<XPath>not(ancestor-or-self::*[local-name()='instruction'])</XPath></Transform>"""
XSLT = """<Transform Algorithm="http://www.w3.org/TR/1999/REC-xslt-19991116">
<stylesheet xmlns="http://www.w3.org/1999/XSL/Transform" version="1.0"><template match="/">x</template></stylesheet>
</Transform>"""


@pytest.mark.parametrize("transform", [XPATH, XSLT], ids=["xpath", "xslt"])
def test_a_transform_that_hides_the_text_is_refused(lab, transform):
    altered = sign(lab, None, TEMPLATE.replace("</Transforms>", transform + "</Transforms>")).replace("Do not ", "")
    (lab.folder / "altered.xml").write_text(altered)
    run(lab, "xmlsec1", "--verify", "--pubkey-cert-pem", "rsa.pem", "altered.xml")
    check_refused(lab, altered, "is not allowed")


def test_weak_algorithms_are_refused(lab):
    for old, new in ((RSA_SHA256, DSIG + "rsa-sha1"), (SHA256, DSIG + "sha1")):
        check_refused(lab, sign(lab, None, TEMPLATE.replace(old, new)), new, "not allowed")
    hmac = TEMPLATE.replace("rsa-sha256", "hmac-sha256")
    check_refused(lab, sign(lab, None, hmac, "stranger", "--hmackey", "rsa.pem"), "hmac-sha256")


def test_nothing_is_fetched(lab):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url, signed = f"http://127.0.0.1:{server.getsockname()[1]}/", sign(lab)
        check_refused(lab, signed.replace('URI=""', f'URI="{url}"'), "not the alert")
        method = f'<KeyInfo><RetrievalMethod URI="{url}" Type="{DSIG}rawX509Certificate"/></KeyInfo>'
        check_taken(lab, signed.replace("</Signature>", method + "</Signature>"))
        check_taken(lab, in_object(signed, f'<Manifest><Reference URI="{url}"/></Manifest>'))
        doctype = f'<!DOCTYPE alert SYSTEM "{url}">'
        check_refused(lab, doctype + bare(signed), "DOCTYPE", status=400, code="malformed_xml")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_what_the_two_parsers_read_differently_is_refused(lab):
    # To our reader, an escaped namespace is another one: it would drop this circle, which the signer sent.
    circle = f'<circle xmlns="{CAP}">15,-40 1</circle>'
    signed = sign(lab, flood(lab).replace("</area>", circle + "</area>"))
    altered = re.sub("<circle[^>]*>", f'<circle xmlns="{CAP.replace(".", "&#46;")}">', signed)
    check_refused(lab, altered, "does not read the same")
    check_refused(lab, sign(lab).replace("<info>", "<info><!-- a -- b -->"), "well-formed")


def test_the_work_on_a_signed_message_is_bounded(lab):
    signed = sign(lab)
    spaces = " ".join(f'xmlns:n{index}="urn:{index}"' for index in range(65))
    check_refused(lab, signed.replace("<info>", f"<info {spaces}>"), "64 attributes", status=413, code="too_large")
    check_refused(lab, in_object(signed, "<!---->" * 500_000), "500000 tags", status=413, code="too_large")


def test_a_faulty_certificate_stops_the_start(lab):
    (lab.folder / "chain.pem").write_text("".join((lab.folder / name).read_text() for name in ("rsa.pem", "ec.pem")))
    faults = {"short.pem": "2048 bits", "chain.pem": "without a chain", "rsa.key": "in PEM", "absent.pem": "be read"}
    for name, words in faults.items():
        assert words in config_fault(lab, signing_certificates=[name])
