use std::borrow::Cow;
use std::fmt::Write;

/// A string without escapes is borrowed from the source.
enum Json<'a> {
    Null,
    Boolean(bool),
    Number(i64),
    Text(Cow<'a, str>),
    Items(Vec<Json<'a>>),
    Fields(Vec<(Cow<'a, str>, Json<'a>)>),
}
use Json::{Boolean, Fields, Items, Null, Number, Text};

struct Malformed(usize);

const DOCUMENTS: usize = 16;

const WORDS: [&str; 12] = [
    "id",
    "name",
    "created_at",
    "tags",
    "description",
    "position",
    "children",
    "status",
    "café",
    "a longer run of plain words",
    "say \"hello\"\n",
    "path\\to\tfile",
];

fn mix(hash: i64, x: i64) -> i64 {
    (hash * 31 + x) % 1000000007
}

struct Random(i64);

impl Random {
    fn draw(&mut self, bound: i64) -> i64 {
        self.0 = (self.0 * 48271 + 11) % 2147483647;
        self.0 % bound
    }
}

fn word(random: &mut Random) -> &'static str {
    WORDS[random.draw(WORDS.len() as i64) as usize]
}

fn several<A>(random: &mut Random, make: impl Fn(&mut Random) -> A) -> Vec<A> {
    (0..1 + random.draw(8)).map(|_| make(random)).collect()
}

fn generate(random: &mut Random, depth: i64) -> Json<'static> {
    match if depth > 3 { 8 + depth % 2 } else { random.draw(if depth == 0 { 8 } else { 12 }) } {
        0 => Null,
        1 => Boolean(random.draw(2) == 0),
        2..=4 => Number(random.draw(2000000) - 500000),
        5 | 6 => Text(word(random).into()),
        7 => Text(format!("{} {}", word(random), word(random)).into()),
        8 | 10 => Items(several(random, |random| generate(random, depth - 1))),
        _ => Fields(several(random, |random| (word(random).into(), generate(random, depth - 1)))),
    }
}

/// `margin` starts a line at this depth, and grows by `step`. Both are empty for compact text.
struct Printer {
    out: String,
    margin: String,
    step: &'static str,
}

impl Printer {
    fn text(&mut self, text: &str) {
        self.out.push('"');
        let mut start = 0;
        for (at, byte) in text.bytes().enumerate() {
            let code = match byte {
                b'"' => "\\\"",
                b'\\' => "\\\\",
                b'\n' => "\\n",
                b'\t' => "\\t",
                _ => continue,
            };
            self.out += &text[start..at];
            self.out += code;
            start = at + 1;
        }
        self.out += &text[start..];
        self.out.push('"');
    }

    fn each<A>(&mut self, open: char, xs: &[A], close: char, one: impl Fn(&mut Self, &A)) {
        self.out.push(open);
        self.margin += self.step;
        for (index, x) in xs.iter().enumerate() {
            if index > 0 {
                self.out.push(',');
            }
            self.out += &self.margin;
            one(self, x);
        }
        self.margin.truncate(self.margin.len() - self.step.len());
        self.out += &self.margin;
        self.out.push(close);
    }

    fn value(&mut self, json: &Json) {
        match json {
            Null => self.out += "null",
            Boolean(value) => self.out += if *value { "true" } else { "false" },
            Number(value) => write!(self.out, "{value}").expect("a string takes any text"),
            Text(text) => self.text(text),
            Items(items) => self.each('[', items, ']', Self::value),
            Fields(fields) => self.each('{', fields, '}', |printer, (key, value)| {
                printer.text(key);
                printer.out.push(':');
                printer.value(value);
            }),
        }
    }
}

fn show(json: &Json, indented: bool) -> String {
    let (margin, step) = if indented { ("\n", "  ") } else { ("", "") };
    let mut printer = Printer { out: String::new(), margin: margin.to_owned(), step };
    printer.value(json);
    printer.out
}

struct Reader<'a> {
    source: &'a str,
    at: usize,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.at).copied()
    }

    fn skip(&mut self) {
        while let Some(b' ' | b'\n' | b'\t' | b'\r') = self.peek() {
            self.at += 1;
        }
    }

    fn expect(&mut self, word: &str) -> Result<(), Malformed> {
        if !self.source.as_bytes()[self.at..].starts_with(word.as_bytes()) {
            return Err(Malformed(self.at));
        }
        self.at += word.len();
        Ok(())
    }

    fn digits(&mut self) -> Result<i64, Malformed> {
        let (start, mut value) = (self.at, 0);
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            value = 10 * value + i64::from(digit - b'0');
            self.at += 1;
        }
        if self.at == start { Err(Malformed(start)) } else { Ok(value) }
    }

    fn text(&mut self) -> Result<Cow<'a, str>, Malformed> {
        self.expect("\"")?;
        let (mut done, mut start) = (String::new(), self.at);
        loop {
            match self.peek() {
                Some(b'"') => {
                    let last = &self.source[start..self.at];
                    self.at += 1;
                    return Ok(if done.is_empty() { last.into() } else { (done + last).into() });
                }
                Some(b'\\') => {
                    done += &self.source[start..self.at];
                    done.push(match self.source.as_bytes().get(self.at + 1) {
                        Some(b'"') => '"',
                        Some(b'\\') => '\\',
                        Some(b'n') => '\n',
                        Some(b't') => '\t',
                        _ => return Err(Malformed(self.at)),
                    });
                    self.at += 2;
                    start = self.at;
                }
                Some(b' '..) => self.at += 1,
                _ => return Err(Malformed(self.at)),
            }
        }
    }

    fn each<A>(
        &mut self,
        close: u8,
        one: impl Fn(&mut Self) -> Result<A, Malformed>,
    ) -> Result<Vec<A>, Malformed> {
        let mut xs = Vec::new();
        self.at += 1;
        self.skip();
        if self.peek() != Some(close) {
            loop {
                xs.push(one(self)?);
                self.skip();
                match self.peek() {
                    Some(b',') => self.at += 1,
                    Some(byte) if byte == close => break,
                    _ => return Err(Malformed(self.at)),
                }
            }
        }
        self.at += 1;
        Ok(xs)
    }

    fn field(&mut self) -> Result<(Cow<'a, str>, Json<'a>), Malformed> {
        self.skip();
        let key = self.text()?;
        self.skip();
        self.expect(":")?;
        Ok((key, self.value()?))
    }

    fn value(&mut self) -> Result<Json<'a>, Malformed> {
        self.skip();
        match self.peek() {
            Some(b'n') => self.expect("null").map(|()| Null),
            Some(b't') => self.expect("true").map(|()| Boolean(true)),
            Some(b'f') => self.expect("false").map(|()| Boolean(false)),
            Some(b'"') => self.text().map(Text),
            Some(b'[') => self.each(b']', Self::value).map(Items),
            Some(b'{') => self.each(b'}', Self::field).map(Fields),
            Some(b'-') => {
                self.at += 1;
                Ok(Number(-self.digits()?))
            }
            _ => self.digits().map(Number),
        }
    }
}

fn read(source: &str) -> Result<Json<'_>, Malformed> {
    let mut reader = Reader { source, at: 0 };
    let json = reader.value()?;
    let end = reader.at;
    reader.skip();
    if reader.at < source.len() { Err(Malformed(end)) } else { Ok(json) }
}

fn digest_text(hash: i64, text: &str) -> i64 {
    mix(hash, 256 * text.len() as i64 + i64::from(text.as_bytes()[text.len() - 1]))
}

fn digest(hash: i64, json: &Json) -> i64 {
    match json {
        Null => mix(hash, 1),
        Boolean(value) => mix(hash, if *value { 2 } else { 3 }),
        Number(value) => mix(hash, value + 500000),
        Text(text) => digest_text(hash, text),
        Items(items) => mix(items.iter().fold(hash, digest), 4),
        Fields(fields) => {
            mix(fields.iter().fold(hash, |hash, (key, value)| digest(digest_text(hash, key), value)), 5)
        }
    }
}

/// Up to the first comma in the second half.
fn cut(text: &str) -> &str {
    let comma = (text.len() / 2..text.len()).find(|&at| text.as_bytes()[at] == b',');
    &text[..comma.unwrap_or(text.len())]
}

pub fn run(n: i64) -> i64 {
    let mut random = Random(n);
    let documents: Vec<Json> = (0..DOCUMENTS).map(|_| generate(&mut random, 6)).collect();
    let mut hash = 0;
    for document in (0..n).flat_map(|_| &documents) {
        let text = show(document, random.draw(2) == 0);
        let source = if random.draw(10) == 0 { cut(&text) } else { &text };
        hash = match read(source) {
            Ok(json) => digest(mix(hash, source.len() as i64), &json),
            Err(Malformed(position)) => mix(hash, position as i64),
        };
    }
    hash
}
