// Prints generated JSON documents, compactly or indented, and reads them back; some are cut short.
//args: 130
//out: 102748585
//big
//full
//large
//small: 2 472149102

data Json {
    Null,
    Boolean(value: bool),
    Number(value: i64),
    Text(value: String),
    Items(items: List[Json]),
    Fields(fields: List[(String, Json)]),
}

exception Malformed(position: i64)

const DOCUMENTS: i64 = 16;

def mix(hash: i64, x: i64): i64 { (hash * 31 + x) % 1000000007 }

def draw(random: Ref[i64], bound: i64): i64 {
    set(random, (get(random) * 48271 + 11) % 2147483647);
    get(random) % bound
}

// Generating.

def word(random: Ref[i64]): String {
    draw(random, 12).case {
        0 => "id",
        1 => "name",
        2 => "created_at",
        3 => "tags",
        4 => "description",
        5 => "position",
        6 => "children",
        7 => "status",
        8 => "café",
        9 => "a longer run of plain words",
        10 => "say \"hello\"\n",
        _ => "path\\to\tfile",
    }
}

def several[A](random: Ref[i64], make: fn() -> A): List[A] { map(|_| make(), range(0, 1 + draw(random, 8))) }

def generate(random: Ref[i64], depth: i64): Json {
    let kind = if depth > 3 { 8 + depth % 2 } else { draw(random, if depth == 0 { 8 } else { 12 }) };
    kind.case {
        0 => Null,
        1 => Boolean(draw(random, 2) == 0),
        2 | 3 | 4 => Number(draw(random, 2000000) - 500000),
        5 | 6 => Text(word(random)),
        7 => Text(word(random) + " " + word(random)),
        8 | 10 => Items(several(random, || generate(random, depth - 1))),
        _ => Fields(several(random, || (word(random), generate(random, depth - 1)))),
    }
}

// Printing.

def print_text(out: String, text: String): String {
    def scan(out, start, at) {
        def escape(code) { scan(out + substring(text, start, at) + code, at + 1, at + 1) }
        if at == len(text) {
            out + substring(text, start, at)
        } else {
            text[at].case {
                b'"' => escape("\\\""),
                b'\\' => escape("\\\\"),
                b'\n' => escape("\\n"),
                b'\t' => escape("\\t"),
                _ => scan(out, start, at + 1),
            }
        }
    }
    scan(out + "\"", 0, 0) + "\""
}

def print_each[A](out: String, xs: List[A], margin: String, one: fn(String, A) -> String): String {
    xs.case {
        Nil => out,
        Cons(last, Nil) => one(out + margin, last),
        Cons(x, rest) => print_each(one(out + margin, x) + ",", rest, margin, one),
    }
}

// `margin` starts a line at this depth, and grows by `step`. Both are empty for compact text.
def print_value(out: String, json: Json, margin: String, step: String): String {
    json.case {
        Null => out + "null",
        Boolean(value) => out + to_string(value),
        Number(value) => out + to_string(value),
        Text(text) => print_text(out, text),
        Items(items) => {
            let inner = margin + step;
            print_each(out + "[", items, inner, |out, item| print_value(out, item, inner, step)) + margin + "]"
        },
        Fields(fields) => {
            let inner = margin + step;
            let out = print_each(out + "{", fields, inner, |out, field| {
                let (key, value) = field;
                print_value(print_text(out, key) + ":", value, inner, step)
            });
            out + margin + "}"
        },
    }
}

def show(json: Json, indented: bool): String {
    let (margin, step) = if indented { ("\n", "  ") } else { ("", "") };
    print_value("", json, margin, step)
}

// Reading. Each reader takes a position, and gives a value with the position after it.

def peek(source: String, at: i64): i64 { if at < len(source) { source[at] } else { 0 } }

def skip(source: String, at: i64): i64 {
    peek(source, at).case { b' ' | b'\n' | b'\t' | b'\r' => skip(source, at + 1), _ => at }
}

def expect(source: String, at: i64, word: String): i64 {
    for_range(0, len(word), |index| if peek(source, at + index) != word[index] { raise Malformed(at) });
    at + len(word)
}

def read_digits(source: String, start: i64): (i64, i64) {
    def more(at, value) {
        let byte = peek(source, at);
        if b'0' <= byte && byte <= b'9' {
            more(at + 1, 10 * value + byte - b'0')
        } else if at == start {
            raise Malformed(at)
        } else {
            (value, at)
        }
    }
    more(start, 0)
}

def read_text(source: String, at: i64): (String, i64) {
    def scan(done, start, at) {
        peek(source, at).case {
            b'"' => (done + substring(source, start, at), at + 1),
            b'\\' => {
                let meant = peek(source, at + 1).case {
                    b'"' => "\"",
                    b'\\' => "\\",
                    b'n' => "\n",
                    b't' => "\t",
                    _ => raise Malformed(at),
                };
                scan(done + substring(source, start, at) + meant, at + 2, at + 2)
            },
            byte if byte < b' ' => raise Malformed(at),
            _ => scan(done, start, at + 1),
        }
    }
    let start = expect(source, at, "\"");
    scan("", start, start)
}

def read_each[A](source: String, at: i64, close: i64, one: fn(i64) -> (A, i64)): (List[A], i64) {
    def more(done, at) {
        let (x, at) = one(at);
        let at = skip(source, at);
        peek(source, at).case {
            b',' => more(Cons(x, done), at + 1),
            byte if byte == close => (reverse(Cons(x, done)), at + 1),
            _ => raise Malformed(at),
        }
    }
    let at = skip(source, at);
    if peek(source, at) == close { (Nil, at + 1) } else { more(Nil, at) }
}

def read_field(source: String, at: i64): ((String, Json), i64) {
    let (key, at) = read_text(source, skip(source, at));
    let (value, at) = read_value(source, expect(source, skip(source, at), ":"));
    ((key, value), at)
}

def read_value(source: String, at: i64): (Json, i64) {
    let at = skip(source, at);
    peek(source, at).case {
        b'n' => (Null, expect(source, at, "null")),
        b't' => (Boolean(true), expect(source, at, "true")),
        b'f' => (Boolean(false), expect(source, at, "false")),
        b'"' => { let (text, at) = read_text(source, at); (Text(text), at) },
        b'[' => {
            let (items, at) = read_each(source, at + 1, b']', |at| read_value(source, at));
            (Items(items), at)
        },
        b'{' => {
            let (fields, at) = read_each(source, at + 1, b'}', |at| read_field(source, at));
            (Fields(fields), at)
        },
        b'-' => { let (value, at) = read_digits(source, at + 1); (Number(-value), at) },
        _ => { let (value, at) = read_digits(source, at); (Number(value), at) },
    }
}

def read(source: String): Json {
    let (json, at) = read_value(source, 0);
    if skip(source, at) < len(source) { raise Malformed(at) } else { json }
}

// The checksum.

def digest_text(hash: i64, text: String): i64 { mix(hash, 256 * len(text) + text[len(text) - 1]) }

def digest(hash: i64, json: Json): i64 {
    json.case {
        Null => mix(hash, 1),
        Boolean(value) => mix(hash, if value { 2 } else { 3 }),
        Number(value) => mix(hash, value + 500000),
        Text(text) => digest_text(hash, text),
        Items(items) => mix(fold(digest, hash, items), 4),
        Fields(fields) => mix(fold(|hash, field| {
            let (key, value) = field;
            digest(digest_text(hash, key), value)
        }, hash, fields), 5),
    }
}

// Up to the first comma in the second half.
def cut(text: String): String {
    def comma(at) { if at == len(text) || text[at] == b',' { at } else { comma(at + 1) } }
    substring(text, 0, comma(len(text) / 2))
}

def run(n: i64): i64 {
    let random = ref(n);
    let documents = map(|_| generate(random, 6), range(0, DOCUMENTS));
    fold_range(0, n, 0, |hash, _| fold(|hash, document| {
        let text = show(document, draw(random, 2) == 0);
        let source = if draw(random, 10) == 0 { cut(text) } else { text };
        try { digest(mix(hash, len(source)), read(source)) } catch { Malformed(position) => mix(hash, position) }
    }, hash, documents))
}

def main(n: i64): i64 { println_i64(run(n)); 0 }
