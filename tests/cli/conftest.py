import pytest


@pytest.fixture
def cli(deployment, username):
    def run(command, *arguments, stdin="pw\n", **options):
        return deployment.run_cli(*command.split(), username, *arguments, "--password-stdin", stdin=stdin, **options)

    return run
