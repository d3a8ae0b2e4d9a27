//! Decides which local definitions become join points, and around which term each is defined.
//!
//! A *root* is a term that is not in tail position; it stands for the continuation that all its
//! tail positions share. A strongly connected group becomes join points if its members call each
//! other only in tail position and all other calls have one root. Its bodies then have that root
//! too, which may do the same for the groups that they call.
//!
//! ```text
//! def go(i) { … go(i + 1) … } 1 + go(0)
//! ⇒
//! 1 + { join go(i) { … jump go(i + 1) … } jump go(0) }
//! ```

use crate::ir::{DefId, Side};
use crate::mono::positions::{Position, for_each_subterm};
use crate::mono::{Definition, Program, Term, TermKind};
use crate::support::{IdVec, Map, id, strongly_connected_components};

/// The groups to define around terms, which are told apart by their addresses.
#[derive(Default)]
pub struct Placement<'a>(Map<*const Term, Vec<Group<'a>>>);

pub struct Group<'a> {
    pub definitions: Vec<&'a Definition>,
    pub are_joins: bool,
}

impl<'a> Placement<'a> {
    pub fn surrounds(&self, term: &Term) -> bool {
        self.0.contains_key(&std::ptr::from_ref(term))
    }

    /// The groups around `term`, the innermost first.
    pub fn take(&mut self, term: &Term) -> Vec<Group<'a>> {
        self.0.remove(&std::ptr::from_ref(term)).unwrap_or_default()
    }
}

pub fn place(program: &Program) -> Placement<'_> {
    let mut placer = Placer {
        program,
        roots: IdVec::default(),
        blocks: Vec::new(),
        members: Map::default(),
        placement: Placement::default(),
    };
    for definition in &program.definitions {
        placer.walk_root(&definition.body);
    }
    placer.placement
}

id! { RootId }

struct Root<'a> {
    term: &'a Term,
    /// Itself, or for the body of a join point a root with the same continuation.
    same_as: RootId,
}

/// Adjacent local definitions, while the walk is in their scope.
struct Block<'a> {
    /// The member whose body is being walked.
    inside: Option<usize>,
    /// The calls of each member.
    calls: Vec<Vec<Call<'a>>>,
}

struct Call<'a> {
    term: &'a Term,
    root: RootId,
    caller: Option<usize>,
}

struct Placer<'a> {
    program: &'a Program,
    roots: IdVec<RootId, Root<'a>>,
    blocks: Vec<Block<'a>>,
    /// The block of each local definition, and its position there.
    members: Map<DefId, (usize, usize)>,
    placement: Placement<'a>,
}

impl<'a> Placer<'a> {
    fn walk_root(&mut self, term: &'a Term) -> RootId {
        let root = self.roots.push(Root { term, same_as: self.roots.next_id() });
        self.walk(term, root);
        root
    }

    fn walk(&mut self, term: &'a Term, root: RootId) {
        if let TermKind::Local { definitions, body } = &term.kind {
            return self.block(term, root, definitions, body);
        }
        if let TermKind::Call { definition, .. } = &term.kind
            && let Some(&(block, member)) = self.members.get(definition)
        {
            let block = &mut self.blocks[block];
            block.calls[member].push(Call { term, root, caller: block.inside });
        }
        for_each_subterm(term, |subterm, position| {
            if position == Position::Tail {
                self.walk(subterm, root);
            } else {
                self.walk_root(subterm);
            }
        });
    }

    fn block(&mut self, block: &'a Term, root: RootId, definitions: &'a [Definition], body: &'a Term) {
        let depth = self.blocks.len();
        self.blocks.push(Block { inside: None, calls: definitions.iter().map(|_| Vec::new()).collect() });
        for (member, definition) in definitions.iter().enumerate() {
            self.members.insert(definition.id, (depth, member));
        }
        self.walk(body, root);
        let mut bodies = Vec::new();
        for (member, definition) in definitions.iter().enumerate() {
            self.blocks[depth].inside = Some(member);
            bodies.push(self.walk_root(&definition.body));
        }
        let calls = self.blocks.remove(depth).calls;

        // Callers are decided first, and so end up inside the scope of what they call.
        let callers: Vec<Vec<usize>> =
            calls.iter().map(|calls| calls.iter().filter_map(|call| call.caller).collect()).collect();
        for members in strongly_connected_components(&callers) {
            let mut are_joins = !members.iter().any(|&member| self.takes_label(&definitions[member]));
            let mut entrances = Vec::new();
            for call in members.iter().flat_map(|&member| &calls[member]) {
                let root = self.resolve(call.root);
                match call.caller.filter(|caller| members.binary_search(caller).is_ok()) {
                    Some(caller) => are_joins &= root == bodies[caller],
                    None => entrances.push((call.term, root)),
                }
            }
            are_joins &= !entrances.is_empty() && entrances.windows(2).all(|pair| pair[0].1 == pair[1].1);

            let mut around = block;
            if are_joins {
                let (first, shared) = entrances[0];
                members.iter().for_each(|&member| self.roots[bodies[member]].same_as = shared);
                if entrances.len() == 1 {
                    around = first;
                } else if shared != root {
                    around = self.roots[shared].term;
                }
            }
            let definitions = members.iter().map(|&member| &definitions[member]).collect();
            self.placement.0.entry(around).or_default().push(Group { definitions, are_joins });
        }
    }

    /// A label that is passed to a join point would have to live on the heap.
    fn takes_label(&self, definition: &Definition) -> bool {
        definition.parameters.iter().any(|&var| self.program.variables[var].slot.side == Side::Consumer)
    }

    fn resolve(&mut self, mut root: RootId) -> RootId {
        while self.roots[root].same_as != root {
            let further = self.roots[self.roots[root].same_as].same_as;
            self.roots[root].same_as = further;
            root = further;
        }
        root
    }
}
