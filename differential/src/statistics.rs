//! What the programs of a run have exercised.

use crate::generate::Program;
use crate::stages::{self, Reference};
use fun_compiler::core_s::{self, Place};
use fun_compiler::ir::Side;
use fun_compiler::{Options, Pass, Target, pipeline};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Range;

/// The compiler's view of a program costs a compilation for each pass, so it is taken of one program in so many:
/// often at the start of a run, and seldom after that.
const SAMPLES: [(Range<u64>, u64); 2] = [(0..2048, 16), (2048..u64::MAX, 128)];

/// Tiers cost less, and the rarest should show in a short run too: they are taken of all of the first programs.
const ALL_TIERS: u64 = 128;

const PASSES: &str = "Programs whose assembly depends on the pass";

/// For each topic, how many programs were looked at, and how many of them had each property.
#[derive(Clone, Debug, Default)]
pub struct Statistics(BTreeMap<&'static str, (u64, BTreeMap<String, u64>)>);

impl Statistics {
    /// The share of the programs looked at that have a property, between 0 and 1.
    pub fn share(&self, property: &str) -> f64 {
        let share =
            |(total, counts): &(u64, BTreeMap<_, u64>)| Some(*counts.get(property)? as f64 / *total as f64);
        self.0.values().find_map(share).unwrap_or_default()
    }

    /// Counts a program that has passed, at this position in its run.
    pub(crate) fn record(&mut self, position: u64, program: &Program, reference: &Reference, target: Target) {
        let cycles = program.may_cycle.then_some("possible cycles (leaks allowed)");
        self.count("Programs that use", program.features.iter().copied().chain(cycles));
        for (_, behaviour) in &reference.calls {
            let cause = behaviour.cause().split(" with status").next().unwrap_or_default();
            self.count(
                "Calls that end with",
                [if cause.parse::<i64>().is_ok() { "a result" } else { cause }],
            );
        }
        let is_sampled =
            SAMPLES.iter().any(|(part, period)| part.contains(&position) && position.is_multiple_of(*period));
        let (program, mut options) = (&*reference.checked.program, stages::options(target));
        options.verify = false;
        if is_sampled || position < ALL_TIERS {
            self.count("Optimised programs that have", tiers(&pipeline::to_core_s(program, &options)));
        }
        if is_sampled {
            let core = pipeline::to_core(program, &options);
            let assembly = |options: &Options| {
                pipeline::assemble(&pipeline::core_to_axcut(core.clone(), options), options)
            };
            let optimised = assembly(&options);
            let changes = Pass::ALL.iter().filter(|&&pass| {
                options.skip = vec![pass];
                assembly(&options) != optimised
            });
            self.count(PASSES, changes.map(|pass| pass.name()));
            // A pass that no program reaches is listed too.
            let (_, counts) = self.0.entry(PASSES).or_default();
            Pass::ALL.iter().for_each(|pass| _ = counts.entry(pass.name().to_owned()).or_default());
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        for (topic, (programs, properties)) in other.0 {
            let (total, counts) = self.0.entry(topic).or_default();
            *total += programs;
            properties
                .into_iter()
                .for_each(|(property, count)| *counts.entry(property).or_default() += count);
        }
    }

    fn count<'a>(&mut self, topic: &'static str, properties: impl IntoIterator<Item = &'a str>) {
        let properties = properties.into_iter().map(|property| (property.to_owned(), 1)).collect();
        self.add(Self([(topic, (1, properties))].into()));
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        for (topic, (total, counts)) in &self.0 {
            writeln!(formatter, "{topic} (of {total}):")?;
            for (property, count) in counts {
                writeln!(formatter, "{:7.1}%  {property}", 100.0 * *count as f64 / *total as f64)?;
            }
        }
        Ok(())
    }
}

fn tiers(program: &core_s::Program) -> BTreeSet<&'static str> {
    let mut found = BTreeSet::new();
    for definition in &program.definitions {
        for (position, &parameter) in definition.parameters.iter().rev().enumerate() {
            found.extend(match program.places.variables[parameter] {
                Place::Heap if position == 0 && program.tables.slot(parameter).side == Side::Consumer => {
                    Some("tier 3: heap continuations")
                }
                Place::Stack => Some("label parameters on the stack"),
                Place::Either => Some("label parameters of either kind"),
                Place::Plain | Place::Heap | Place::Return => None,
            });
        }
        look_for_tiers(&definition.body, &mut found);
    }
    found
}

fn look_for_tiers(statement: &core_s::Statement, found: &mut BTreeSet<&'static str>) {
    use core_s::{Clause, End, Step};
    fn bodies(clauses: &[Clause]) -> impl Iterator<Item = &core_s::Statement> {
        clauses.iter().map(|clause| &clause.body)
    }
    let mut inner = Vec::new();
    for step in &statement.steps {
        if let Step::Join { definitions, .. } = step {
            found.insert("tier 1: join points");
            inner.extend(definitions.iter().map(|definition| &definition.body));
        } else if let Step::New { clauses, .. } = step {
            inner.extend(bodies(clauses));
        }
    }
    match &statement.end {
        End::If { then, otherwise, .. } => inner.extend([&**then, otherwise]),
        End::Switch { clauses, default, .. } => inner.extend(bodies(clauses).chain(default.as_deref())),
        End::Push { exits, .. } => {
            found.insert("tier 2: stack frames");
            inner.extend(exits.iter().flat_map(|exit| bodies(&exit.clauses)));
        }
        End::Transfer(_) | End::Jump { .. } | End::Stop { .. } => {}
    }
    inner.into_iter().for_each(|statement| look_for_tiers(statement, found));
}
