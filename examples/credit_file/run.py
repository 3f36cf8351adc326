"""Bob brings his credit file to a vIdP of his own, and applies for a loan by JWT and by credential."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bank import Bank
from lender import AUDIENCE, Lender

from olympus import JwtProof, JwtVerifier, PabcClient, PabcVerifier, PestoClient, PolicyNotSatisfied

HERE = Path(__file__).parent
OLYMPUS = [sys.executable, "-m", "olympus"]
USER = ("bob", "correct horse")


def make_vidp(folder: Path, port: int, bank: Bank) -> Path:
    options = ["--servers", "2", "--port", str(port), "--attributes", str(HERE / "attributes.json")]
    subprocess.run([*OLYMPUS, "init", str(folder), *options], check=True, stdout=subprocess.DEVNULL)
    for config in folder.glob("pidp-*/config.toml"):
        config.write_bytes(config.read_bytes() + (HERE / "proofs.toml").read_bytes())
        config.with_name("bank.pem").write_bytes(bank.public_key)
    return folder / "vidp.json"


@contextmanager
def running(folder: Path) -> Iterator[None]:
    with subprocess.Popen([*OLYMPUS, "up", str(folder)], stdout=subprocess.PIPE) as servers:
        try:
            # `up` prints the URLs once every part is healthy.
            if not servers.stdout or not servers.stdout.readline():
                sys.exit("The vIdP did not start.")
            yield
        finally:
            servers.terminate()
            servers.communicate()


def main(folder: Path, port: int) -> None:
    bank = Bank()
    vidp = make_vidp(folder, port, bank)
    with PestoClient(vidp) as online, PabcClient(vidp) as offline:
        with running(folder):
            online.create_user(*USER, proof=JwtProof(bank.credit_file, type="bank"))
            print("The bank vouched for:", ", ".join(sorted(online.get_all_attributes(*USER))))

            lender = Lender(JwtVerifier(vidp))
            policy = lender.ask(30_000, 60_000)
            token = online.authenticate(*USER, policy, audience=AUDIENCE)
            print("By JWT:", lender.decide(policy.policy_id, token))

            offline.fetch_credential(*USER)
        print("The servers have stopped.")

        lender = Lender(PabcVerifier(vidp))
        policy = lender.ask(30_000, 60_000)
        token = offline.present(policy, audience=AUDIENCE)
        print("By credential:", lender.decide(policy.policy_id, token))
        print("The same again:", lender.decide(lender.ask(30_000, 60_000).policy_id, token))
        try:
            offline.present(lender.ask(60_000, 90_000), audience=AUDIENCE)
        except PolicyNotSatisfied as error:
            print("For a higher income:", error)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=9080, help="the first of 20 free ports")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch) / "deploy", parser.parse_args().port)
