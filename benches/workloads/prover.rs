use std::rc::Rc;

#[derive(Clone, PartialEq, Eq)]
enum Term {
    Var(u8),
    Constant(usize),
    App(usize, Rc<[Term]>),
}
use Term::{App, Constant, Var};

struct Lemma {
    left: Term,
    right: Term,
}

// The first symbols to be interned.
const TRUE: usize = 0;
const FALSE: usize = 1;
const IF: usize = 2;

/// Pairs of terms: the left is rewritten to the right. A capital is a variable.
const LEMMAS: &str = "
    (and A B) (if A (if B true false) false)
    (or A B) (if A true (if B true false))
    (not A) (if A false true)
    (implies A B) (if A (if B true false) true)
    (if (if A B C) D E) (if A (if B D E) (if C D E))
    (if true A B) A
    (if false A B) B
    (plus zero N) N
    (plus (plus L M) N) (plus L (plus M N))
    (times zero N) zero
    (times L (plus M N)) (plus (times L M) (times L N))
    (times (times L M) N) (times L (times M N))
    (difference N N) zero
    (difference (plus L M) (plus L N)) (difference M N)
    (equal N N) true
    (equal (plus L M) (plus L N)) (equal M N)
    (equal (plus M N) zero) (and (equal M zero) (equal N zero))
    (less N zero) false
    (less (plus L M) (plus L N)) (less M N)
    (less (difference M N) M) (and (less zero M) (less zero N))
    (append nil X) X
    (append (append X Y) Z) (append X (append Y Z))
    (reverse (reverse X)) X
    (reverse (append X Y)) (append (reverse Y) (reverse X))
    (length nil) zero
    (length (reverse X)) (length X)
    (length (append X Y)) (plus (length X) (length Y))
    (member N nil) false
    (member N (reverse X)) (member N X)
    (member N (append X Y)) (or (member N X) (member N Y))";

const CONJECTURES: &str = "
    (implies (and (implies A B) (and (implies B C) (implies C D))) (implies A D))
    (implies (and (or A B) (and (implies A C) (implies B D))) (or C D))
    (implies (not (and A (or B C))) (or (not A) (and (not B) (not C))))
    (implies (and (implies A B) (implies C D)) (implies (or B D) (or A C)))
    (implies (implies (implies A B) A) (or A (and C D)))";

// What A to F, L to N and X to Z stand for in a conjecture. A leaf is one of the first three.
const PROPOSITIONS: &str = "
    p q r (equal M N) (less M N) (member N X) (equal (plus a M) (plus a N)) (less (length X) N)";
const NUMBERS: &str = "a b zero (plus M N) (plus M N) (times M N) (difference M N) (length X)";
const LISTS: &str = "xs ys nil (append X Y) (append X Y) (reverse X)";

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

struct Reader {
    symbols: Vec<&'static str>,
    rest: &'static str,
}

impl Reader {
    fn read(&mut self, text: &'static str) -> Vec<Term> {
        self.rest = text;
        self.terms()
    }

    fn word(&mut self) -> usize {
        let (word, rest) = self.rest.split_at(self.rest.find(|c| c < 'a').unwrap_or(self.rest.len()));
        self.rest = rest;
        self.symbols.iter().position(|&name| name == word).unwrap_or_else(|| {
            self.symbols.push(word);
            self.symbols.len() - 1
        })
    }

    fn terms(&mut self) -> Vec<Term> {
        let mut terms = Vec::new();
        while let Some(byte) = self.rest.bytes().next() {
            if byte >= b'a' {
                terms.push(Constant(self.word()));
                continue;
            }
            self.rest = &self.rest[1..];
            match byte {
                b' ' | b'\n' => {}
                b')' => break,
                b'(' => terms.push(App(self.word(), self.terms().into())),
                letter => terms.push(Var(letter)),
            }
        }
        terms
    }
}

/// The lemmas for each symbol, in the order of the text.
fn index_lemmas(count: usize, sides: &[Term]) -> Vec<Vec<Lemma>> {
    let mut lemmas: Vec<Vec<Lemma>> = (0..count).map(|_| Vec::new()).collect();
    for pair in sides.chunks(2) {
        if let [left @ App(symbol, _), right] = pair {
            lemmas[*symbol].push(Lemma { left: left.clone(), right: right.clone() });
        }
    }
    lemmas
}

type Bindings = Vec<(u8, Term)>;

fn lookup(name: u8, bindings: &Bindings) -> Option<&Term> {
    bindings.iter().find(|(other, _)| *other == name).map(|(_, value)| value)
}

fn matches(pattern: &Term, term: &Term, bindings: &mut Bindings) -> bool {
    match (pattern, term) {
        (&Var(name), _) => match lookup(name, bindings) {
            Some(earlier) => earlier == term,
            None => {
                bindings.push((name, term.clone()));
                true
            }
        },
        (Constant(f), Constant(g)) => f == g,
        (App(f, patterns), App(g, terms)) => {
            f == g
                && patterns.iter().zip(terms.iter()).all(|(pattern, term)| matches(pattern, term, bindings))
        }
        _ => false,
    }
}

fn substitute(bindings: &Bindings, term: &Term) -> Term {
    match term {
        Var(name) => lookup(*name, bindings).unwrap_or(term).clone(),
        Constant(_) => term.clone(),
        App(symbol, arguments) => {
            App(*symbol, arguments.iter().map(|part| substitute(bindings, part)).collect())
        }
    }
}

/// From the inside out, until no lemma applies. Arguments that are not shared are rewritten in place.
fn rewrite(lemmas: &[Vec<Lemma>], bindings: &mut Bindings, term: &mut Term) {
    let App(symbol, arguments) = term else { return };
    for argument in Rc::make_mut(arguments) {
        rewrite(lemmas, bindings, argument);
    }
    for Lemma { left, right } in &lemmas[*symbol] {
        let instance = matches(left, term, bindings).then(|| substitute(bindings, right));
        bindings.clear();
        if let Some(instance) = instance {
            *term = instance;
            return rewrite(lemmas, bindings, term);
        }
    }
}

fn is_known(term: &Term, constant: usize, assumed: &[&Term]) -> bool {
    *term == Constant(constant) || assumed.iter().rev().any(|&other| other == term)
}

fn is_tautology<'a>(term: &'a Term, truths: &mut Vec<&'a Term>, falsehoods: &mut Vec<&'a Term>) -> bool {
    let App(IF, arguments) = term else { return is_known(term, TRUE, truths) };
    let [test, yes, no] = &arguments[..] else { return false };
    if is_known(test, TRUE, truths) {
        return is_tautology(yes, truths, falsehoods);
    }
    if is_known(test, FALSE, falsehoods) {
        return is_tautology(no, truths, falsehoods);
    }
    truths.push(test);
    let holds = is_tautology(yes, truths, falsehoods);
    truths.pop();
    falsehoods.push(test);
    let holds = holds && is_tautology(no, truths, falsehoods);
    falsehoods.pop();
    holds
}

fn expand(grammar: &[Vec<Term>], random: &mut Random, depth: i64, term: &Term) -> Term {
    match term {
        Var(name) => {
            let choices = &grammar[usize::from(name - b'A') / 10];
            let choice = random.draw(if depth > 0 { choices.len() as i64 } else { 3 });
            expand(grammar, random, depth - 1, &choices[choice as usize])
        }
        Constant(_) => term.clone(),
        App(symbol, arguments) => {
            App(*symbol, arguments.iter().map(|part| expand(grammar, random, depth, part)).collect())
        }
    }
}

fn size(term: &Term) -> i64 {
    match term {
        Var(_) | Constant(_) => 1,
        App(_, arguments) => 1 + arguments.iter().map(size).sum::<i64>(),
    }
}

pub fn run(n: i64) -> i64 {
    let mut reader = Reader { symbols: vec!["true", "false", "if"], rest: "" };
    let conjectures = reader.read(CONJECTURES);
    let grammar = [PROPOSITIONS, NUMBERS, LISTS].map(|text| reader.read(text));
    let sides = reader.read(LEMMAS);
    let lemmas = index_lemmas(reader.symbols.len(), &sides);
    let mut random = Random(n);
    conjectures.iter().cycle().take(n as usize).fold(0, |hash, conjecture| {
        let mut bindings =
            (b'A'..b'E').map(|name| (name, expand(&grammar, &mut random, 3, &Var(name)))).collect();
        let mut term = substitute(&bindings, conjecture);
        bindings.clear();
        rewrite(&lemmas, &mut bindings, &mut term);
        mix(mix(hash, size(&term)), i64::from(is_tautology(&term, &mut Vec::new(), &mut Vec::new())))
    })
}
