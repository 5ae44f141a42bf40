"""Certificates from the openssl command."""

import subprocess

import pytest


def openssl(folder, words):
    return subprocess.run(["openssl", *words.split()], cwd=folder, input="", capture_output=True, text=True, timeout=60)


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki")

    def make(name, subject, ca=None, extension="extendedKeyUsage=clientAuth", days=2):
        request = f"req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key -subj {subject}"
        if ca is None:
            return openssl(folder, f"{request} -x509 -out {name}.pem").check_returncode()
        openssl(folder, f"{request} -addext {extension} -out csr").check_returncode()
        signing = f"-CA {ca}.pem -CAkey {ca}.key -copy_extensions copy -days {days}"
        openssl(folder, f"x509 -req -in csr {signing} -out {name}.pem").check_returncode()

    make("ca", "/CN=ca")
    make("other-ca", "/CN=other")
    for name in ("server", "renewed"):
        make(name, f"/CN={name}", "ca", "subjectAltName=IP:127.0.0.1")
    for name, subject in {"named": "named", "pinned": "pinned", "twin": "pinned", "both": "both"}.items():
        make(name, f"/O=Test/CN={subject}", "ca")
    make("foreign", "/O=Test/CN=named", "other-ca")
    make("expired", "/O=Test/CN=named", "ca", days=-1)
    make("serving", "/O=Test/CN=named", "ca", "extendedKeyUsage=serverAuth")
    return folder
