/** A JSON list of usernames in, and their normal forms out, for tests/vectors to compare with Python's. */

import { json } from "node:stream/consumers";
import { normalizeUsername } from "../src/protocol/names.ts";

console.log(JSON.stringify(((await json(process.stdin)) as string[]).map(normalizeUsername)));
