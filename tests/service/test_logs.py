import json
import logging
import sys

from olympus.service.logs import JsonFormatter


def formatted(fields=None, exc_info=None):
    record = logging.makeLogRecord({"msg": "event", "fields": fields or {}, "exc_info": exc_info})
    return JsonFormatter("pidp-1").format(record)


def test_a_users_text_cannot_begin_a_line_or_steer_a_terminal():
    username = 'a"}\n{"event": "forged\u2028\x1b[2J\x9b'
    line = formatted({"username": username})
    assert line.isascii()
    assert line.isprintable()
    assert json.loads(line)["username"] == username


def test_an_exception_is_logged_without_its_message():
    try:
        int("a secret")
    except ValueError:
        line = formatted(exc_info=sys.exc_info())
    assert json.loads(line)["exception"] == "ValueError"
    assert "test_logs.py" in json.loads(line)["trace"][0]
    assert "a secret" not in line
