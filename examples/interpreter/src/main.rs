//! `interpreter '((fn f n (if n (* n (f (- n 1))) 1)) 20)'` parses a small Lisp in Rust, and runs it in Fun.
//!
//! The syntax tree is a Fun type. Rust builds it with its constructors and hands it over without a copy.

use std::env;
use std::error::Error;
use std::process::ExitCode;

fun_runtime::include_fun!("src/eval.fun");

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The parser recurses on the thread's stack, which is small beside Fun's.
const DEEPEST: usize = 1000;

fn main() -> ExitCode {
    match env::args().nth(1).ok_or("usage: interpreter PROGRAM".into()).and_then(|text| interpret(&text)) {
        Ok(n) => println!("{n}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}

fn interpret(text: &str) -> Result<i64> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut parser = Parser { tokens: spaced.split_whitespace(), depth: 0 };
    let term = parser.term()?;
    if let Some(token) = parser.tokens.next() {
        return Err(format!("`{token}` comes after the end").into());
    }
    // `try_run` returns a trap, such as a division by zero, where `run` would panic.
    match try_run(term)?.view() {
        OutcomeView::Done(n) => Ok(n),
        OutcomeView::Failed(reason) => Err(reason.into()),
    }
}

struct Parser<'a> {
    tokens: std::str::SplitWhitespace<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn term(&mut self) -> Result<Term> {
        let token = self.token()?;
        self.term_from(token)
    }

    fn term_from(&mut self, first: &str) -> Result<Term> {
        match first {
            "(" if self.depth == DEEPEST => Err("the program is nested too deeply".into()),
            "(" => {
                self.depth += 1;
                let term = self.form();
                self.depth -= 1;
                term
            }
            ")" => Err("expected a term, found `)`".into()),
            atom => Ok(atom.parse().map_or_else(|_| Term::Variable(atom), Term::Number)),
        }
    }

    /// What follows a `(`.
    fn form(&mut self) -> Result<Term> {
        let term = match self.token()? {
            "+" => self.binary(Operator::Add)?,
            "-" => self.binary(Operator::Subtract)?,
            "*" => self.binary(Operator::Multiply)?,
            "/" => self.binary(Operator::Divide)?,
            "<" => self.binary(Operator::Less)?,
            "if" => Term::If(self.term()?, self.term()?, self.term()?),
            "fn" => Term::Lambda(self.token()?, self.token()?, self.term()?),
            function => Term::Apply(self.term_from(function)?, self.term()?),
        };
        match self.token()? {
            ")" => Ok(term),
            token => Err(format!("expected `)`, found `{token}`").into()),
        }
    }

    fn binary(&mut self, operator: Operator) -> Result<Term> {
        Ok(Term::Binary(operator, self.term()?, self.term()?))
    }

    fn token(&mut self) -> Result<&'a str> {
        Ok(self.tokens.next().ok_or("the program ends too soon")?)
    }
}
