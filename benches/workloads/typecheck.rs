use std::cell::RefCell;
use std::rc::Rc;

enum Term {
    Number(i64),
    Name(String),
    Lambda(String, Box<Term>),
    Apply(Box<Term>, Box<Term>),
    Let(String, Box<Term>, Box<Term>),
    If(Box<Term>, Box<Term>, Box<Term>),
    Tuple(Box<Term>, Box<Term>),
}
use Term::{Apply, If, Lambda, Let, Name, Number, Tuple};

#[derive(Clone, PartialEq)]
enum Type {
    Integer,
    Boolean,
    Arrow(Rc<(Type, Type)>),
    Pair(Rc<(Type, Type)>),
    ListOf(Rc<Type>),
    Variable(Rc<RefCell<Link>>),
    Generic(i64),
}
use Type::{Arrow, Boolean, Generic, Integer, ListOf, Pair, Variable};

#[derive(PartialEq)]
enum Link {
    Unbound { id: i64, level: i64 },
    Bound(Type),
}
use Link::{Bound, Unbound};

enum Error<'a> {
    Unknown(&'a str),
    Mismatch(Type, Type),
    Infinite(i64),
}

const TERMS: usize = 64;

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

fn arrow(from: Type, to: Type) -> Type {
    Arrow(Rc::new((from, to)))
}

fn pair(first: Type, second: Type) -> Type {
    Pair(Rc::new((first, second)))
}

fn list_of(element: Type) -> Type {
    ListOf(Rc::new(element))
}

fn named(name: &str) -> Box<Term> {
    Box::new(Name(name.to_owned()))
}

/// Generates terms to fit a type, with a rare mistake.
struct Generator {
    random: Random,
    scope: Vec<Type>,
}

impl Generator {
    fn random_type(&mut self, depth: i64) -> Type {
        match self.random.draw(if depth == 0 { 2 } else { 5 }) {
            0 => Integer,
            1 => Boolean,
            2 => arrow(self.random_type(depth - 1), self.random_type(depth - 1)),
            3 => pair(self.random_type(depth - 1), self.random_type(depth - 1)),
            _ => list_of(self.random_type(depth - 1)),
        }
    }

    fn call(&mut self, name: &str, a: &Type, b: &Type, depth: i64) -> Term {
        Apply(Box::new(Apply(named(name), self.term(a, depth))), self.term(b, depth))
    }

    fn under(&mut self, bound: Type, goal: &Type, depth: i64) -> Box<Term> {
        self.scope.push(bound);
        let body = self.term(goal, depth);
        self.scope.pop();
        body
    }

    fn term(&mut self, goal: &Type, depth: i64) -> Box<Term> {
        let other = self.random_type(2);
        let name = format!("x{}", self.scope.len());
        let known = self.scope.iter().rposition(|t| t == goal);
        let choice = if depth > 0 { self.random.draw(8) } else { 8 + self.random.draw(2000) };
        let less = depth - 1;
        Box::new(match (choice, known, goal) {
            (0 | 1, _, _) => Let(name, self.term(&other, less), self.under(other, goal, less)),
            (2, _, _) => If(self.term(&Boolean, less), self.term(goal, less), self.term(goal, less)),
            (3, _, _) => Apply(self.term(&arrow(other.clone(), goal.clone()), less), self.term(&other, less)),
            (4, _, _) => Apply(named("first"), self.term(&pair(goal.clone(), other), less)),
            (5, _, _) => self.call("twice", &arrow(goal.clone(), goal.clone()), goal, less),
            (8, _, _) => Name("missing".to_owned()),
            (9, _, _) => Lambda(name.clone(), Box::new(Apply(named(&name), named(&name)))),
            (10, _, _) => Apply(Box::new(Number(0)), Box::new(Number(1))),
            (_, Some(index), _) if depth <= 0 => Name(format!("x{index}")),
            (_, _, Arrow(parts)) => Lambda(name, self.under(parts.0.clone(), &parts.1, less)),
            (_, _, Pair(parts)) => Tuple(self.term(&parts.0, less), self.term(&parts.1, less)),
            (_, _, ListOf(_)) if depth <= 0 => Name("nil".to_owned()),
            (6, _, ListOf(element)) => {
                self.call("map", &arrow(other.clone(), Type::clone(element)), &list_of(other), less)
            }
            (_, _, ListOf(element)) => self.call("cons", element, goal, less),
            (_, _, Boolean) => self.call("equal", &Integer, &Integer, less),
            _ if depth <= 0 => Number(choice),
            _ => self.call("add", &Integer, &Integer, less),
        })
    }

    fn program(&mut self) -> Term {
        let body = Apply(named("f"), Box::new(Apply(named("f"), named("x"))));
        let twice = Lambda("f".to_owned(), Box::new(Lambda("x".to_owned(), Box::new(body))));
        let goal = self.random_type(3);
        Let("twice".to_owned(), Box::new(twice), self.term(&goal, 7))
    }
}

/// The innermost name is the last.
fn primitives() -> Vec<(&'static str, Type)> {
    const A: Type = Generic(0);
    const B: Type = Generic(1);
    vec![
        ("map", arrow(arrow(A, B), arrow(list_of(A), list_of(B)))),
        ("cons", arrow(A, arrow(list_of(A), list_of(A)))),
        ("nil", list_of(A)),
        ("first", arrow(pair(A, B), A)),
        ("equal", arrow(A, arrow(A, Boolean))),
        ("add", arrow(Integer, arrow(Integer, Integer))),
    ]
}

fn fresh(supply: &mut i64, level: i64) -> Type {
    *supply += 1;
    Variable(Rc::new(RefCell::new(Unbound { id: *supply, level })))
}

/// The representative of a bound variable. The path to it is compressed.
fn resolve(t: &Type) -> Option<Type> {
    let Variable(link) = t else { return None };
    let Bound(next) = &mut *link.borrow_mut() else { return None };
    if let Some(root) = resolve(next) {
        *next = root;
    }
    Some(next.clone())
}

/// The occurs check, which also lowers the variables of `t` to `level`.
fn adjust(id: i64, level: i64, t: &Type) -> Result<(), Error<'static>> {
    match t {
        Variable(link) => match &mut *link.borrow_mut() {
            Bound(next) => adjust(id, level, next),
            Unbound { id: other, .. } if *other == id => Err(Error::Infinite(id)),
            Unbound { level: own, .. } => {
                *own = level.min(*own);
                Ok(())
            }
        },
        Arrow(parts) | Pair(parts) => {
            adjust(id, level, &parts.0)?;
            adjust(id, level, &parts.1)
        }
        ListOf(element) => adjust(id, level, element),
        Integer | Boolean | Generic(_) => Ok(()),
    }
}

fn unify(expected: &Type, found: &Type) -> Result<(), Error<'static>> {
    let roots = (resolve(expected), resolve(found));
    match (roots.0.as_ref().unwrap_or(expected), roots.1.as_ref().unwrap_or(found)) {
        (Variable(a), Variable(b)) if Rc::ptr_eq(a, b) => Ok(()),
        (Variable(link), t) | (t, Variable(link)) => {
            let Unbound { id, level } = *link.borrow() else { unreachable!("a representative is unbound") };
            adjust(id, level, t)?;
            *link.borrow_mut() = Bound(t.clone());
            Ok(())
        }
        (Integer, Integer) | (Boolean, Boolean) => Ok(()),
        (Arrow(a), Arrow(b)) | (Pair(a), Pair(b)) => {
            unify(&a.0, &b.0)?;
            unify(&a.1, &b.1)
        }
        (ListOf(a), ListOf(b)) => unify(a, b),
        (a, b) => Err(Error::Mismatch(a.clone(), b.clone())),
    }
}

fn map_leaves(f: &mut impl FnMut(&Type) -> Type, t: &Type) -> Type {
    match resolve(t).as_ref().unwrap_or(t) {
        Arrow(parts) => arrow(map_leaves(f, &parts.0), map_leaves(f, &parts.1)),
        Pair(parts) => pair(map_leaves(f, &parts.0), map_leaves(f, &parts.1)),
        ListOf(element) => list_of(map_leaves(f, element)),
        leaf => f(leaf),
    }
}

fn generalise(level: i64, t: &Type) -> Type {
    let mut quantify = |leaf: &Type| match leaf {
        Variable(link) => match *link.borrow() {
            Unbound { id, level: own } if own > level => Generic(id),
            _ => leaf.clone(),
        },
        _ => leaf.clone(),
    };
    map_leaves(&mut quantify, t)
}

struct Checker<'a> {
    supply: i64,
    scope: Vec<(&'a str, Type)>,
    copies: Vec<(i64, Type)>,
}

impl<'a> Checker<'a> {
    fn instantiate(&mut self, level: i64, name: &'a str) -> Result<Type, Error<'a>> {
        let (_, scheme) = self.scope.iter().rfind(|(other, _)| *other == name).ok_or(Error::Unknown(name))?;
        self.copies.clear();
        let mut copy = |leaf: &Type| {
            let &Generic(id) = leaf else { return leaf.clone() };
            if let Some((_, copy)) = self.copies.iter().find(|(other, _)| *other == id) {
                return copy.clone();
            }
            let copy = fresh(&mut self.supply, level);
            self.copies.push((id, copy.clone()));
            copy
        };
        Ok(map_leaves(&mut copy, scheme))
    }

    fn under(&mut self, name: &'a str, scheme: Type, level: i64, body: &'a Term) -> Result<Type, Error<'a>> {
        self.scope.push((name, scheme));
        let result = self.infer(level, body);
        self.scope.pop();
        result
    }

    fn infer(&mut self, level: i64, term: &'a Term) -> Result<Type, Error<'a>> {
        match term {
            Number(_) => Ok(Integer),
            Name(name) => self.instantiate(level, name),
            Lambda(name, body) => {
                let from = fresh(&mut self.supply, level);
                Ok(arrow(from.clone(), self.under(name, from, level, body)?))
            }
            Apply(function, argument) => {
                let found = self.infer(level, function)?;
                let from = self.infer(level, argument)?;
                let to = fresh(&mut self.supply, level);
                unify(&arrow(from, to.clone()), &found)?;
                Ok(to)
            }
            Let(name, bound, body) => {
                let scheme = generalise(level, &self.infer(level + 1, bound)?);
                self.under(name, scheme, level, body)
            }
            If(test, yes, no) => {
                unify(&Boolean, &self.infer(level, test)?)?;
                let t = self.infer(level, yes)?;
                unify(&t, &self.infer(level, no)?)?;
                Ok(t)
            }
            Tuple(a, b) => Ok(pair(self.infer(level, a)?, self.infer(level, b)?)),
        }
    }

    fn check(&mut self, hash: i64, term: &'a Term) -> i64 {
        self.supply = 0;
        let verdict = match self.infer(0, term) {
            Ok(t) => digest(hash, &t),
            Err(Error::Unknown(name)) => mix(hash, name.len() as i64),
            Err(Error::Mismatch(expected, found)) => digest(digest(hash, &expected), &found),
            Err(Error::Infinite(id)) => mix(hash, id),
        };
        mix(verdict, self.supply)
    }
}

fn digest(hash: i64, t: &Type) -> i64 {
    match t {
        Integer => mix(hash, 1),
        Boolean => mix(hash, 2),
        Arrow(parts) => digest(digest(mix(hash, 3), &parts.0), &parts.1),
        Pair(parts) => digest(digest(mix(hash, 4), &parts.0), &parts.1),
        ListOf(element) => digest(mix(hash, 5), element),
        Generic(id) => mix(hash, 6 + id),
        Variable(link) => match &*link.borrow() {
            Bound(next) => digest(hash, next),
            Unbound { id, .. } => mix(hash, 6 + id),
        },
    }
}

pub fn run(n: i64) -> i64 {
    let mut generator = Generator { random: Random(n), scope: Vec::new() };
    let terms: Vec<Term> = (0..TERMS).map(|_| generator.program()).collect();
    let mut checker = Checker { supply: 0, scope: primitives(), copies: Vec::new() };
    (0..n).fold(0, |hash, _| terms.iter().fold(hash, |hash, term| checker.check(hash, term)))
}
