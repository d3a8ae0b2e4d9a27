use std::cmp::Ordering;

/// A pairing heap, whose children are chained through `sibling`.
struct Heap<A> {
    priority: i64,
    item: A,
    child: Queue<A>,
    sibling: Queue<A>,
}

type Queue<A> = Option<Box<Heap<A>>>;

/// A node of an AVL tree.
struct Node<V> {
    left: Map<V>,
    key: usize,
    value: V,
    right: Map<V>,
    height: i32,
}

type Map<V> = Option<Box<Node<V>>>;

struct Edge {
    to: usize,
    cost: i64,
}

struct Visit {
    distance: i64,
    from: usize,
}

struct Route {
    cost: i64,
    places: Vec<usize>,
    expanded: i64,
}

const SIDE: usize = 96;
const WALL: i64 = 0;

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

fn meld<A>(a: Box<Heap<A>>, b: Queue<A>) -> Box<Heap<A>> {
    let Some(b) = b else { return a };
    let (mut root, mut child) = if a.priority <= b.priority { (a, b) } else { (b, a) };
    child.sibling = root.child.take();
    root.child = Some(child);
    root
}

fn meld_pairs<A>(heaps: Queue<A>) -> Queue<A> {
    let mut a = heaps?;
    let Some(mut b) = a.sibling.take() else { return Some(a) };
    let rest = b.sibling.take();
    Some(meld(meld(a, Some(b)), meld_pairs(rest)))
}

fn push<A>(queue: &mut Queue<A>, priority: i64, item: A) {
    *queue = Some(meld(Box::new(Heap { priority, item, child: None, sibling: None }), queue.take()));
}

fn pop<A>(queue: &mut Queue<A>) -> Option<A> {
    let root = queue.take()?;
    *queue = meld_pairs(root.child);
    Some(root.item)
}

fn height<V>(tree: &Map<V>) -> i32 {
    tree.as_ref().map_or(0, |node| node.height)
}

impl<V> Node<V> {
    fn lean(&self) -> i32 {
        height(&self.left) - height(&self.right)
    }

    fn measure(&mut self) {
        self.height = 1 + height(&self.left).max(height(&self.right));
    }
}

fn rotate_right<V>(node: &mut Box<Node<V>>) {
    let Some(mut other) = node.left.take() else { return };
    node.left = other.right.take();
    node.measure();
    std::mem::swap(node, &mut other);
    node.right = Some(other);
    node.measure();
}

fn rotate_left<V>(node: &mut Box<Node<V>>) {
    let Some(mut other) = node.right.take() else { return };
    node.right = other.left.take();
    node.measure();
    std::mem::swap(node, &mut other);
    node.left = Some(other);
    node.measure();
}

fn balance<V>(node: &mut Box<Node<V>>) {
    match node.lean() {
        2.. => {
            if let Some(left) = node.left.as_mut().filter(|left| left.lean() < 0) {
                rotate_left(left);
            }
            rotate_right(node);
        }
        ..=-2 => {
            if let Some(right) = node.right.as_mut().filter(|right| right.lean() > 0) {
                rotate_right(right);
            }
            rotate_left(node);
        }
        _ => node.measure(),
    }
}

fn insert<V>(tree: &mut Map<V>, key: usize, value: V) {
    let Some(node) = tree else {
        *tree = Some(Box::new(Node { left: None, key, value, right: None, height: 1 }));
        return;
    };
    match key.cmp(&node.key) {
        Ordering::Less => insert(&mut node.left, key, value),
        Ordering::Greater => insert(&mut node.right, key, value),
        Ordering::Equal => return node.value = value,
    }
    balance(node);
}

fn lookup<V>(mut tree: &Map<V>, key: usize) -> Option<&V> {
    while let Some(node) = tree {
        match key.cmp(&node.key) {
            Ordering::Less => tree = &node.left,
            Ordering::Greater => tree = &node.right,
            Ordering::Equal => return Some(&node.value),
        }
    }
    None
}

/// A square of places, each a wall or with a cost to enter it.
fn terrain(random: &mut Random) -> Vec<i64> {
    (0..SIDE * SIDE).map(|_| if random.draw(6) > 0 { 4 + random.draw(9) } else { WALL }).collect()
}

fn connect(costs: &[i64]) -> Vec<Vec<Edge>> {
    let edges = |place: usize| {
        let (x, y) = (place % SIDE, place / SIDE);
        let around = [
            (y > 0).then(|| place - SIDE),
            (x > 0).then(|| place - 1),
            (x + 1 < SIDE).then(|| place + 1),
            (y + 1 < SIDE).then(|| place + SIDE),
        ];
        around
            .into_iter()
            .flatten()
            .filter(|&to| costs[to] != WALL)
            .map(|to| Edge { to, cost: costs[to] })
            .collect()
    };
    (0..costs.len()).map(edges).collect()
}

fn blocks(a: usize, b: usize) -> i64 {
    ((a % SIDE).abs_diff(b % SIDE) + (a / SIDE).abs_diff(b / SIDE)) as i64
}

fn trace(visits: &Map<Visit>, goal: usize) -> Vec<usize> {
    let before = |&place: &usize| lookup(visits, place).map(|visit| visit.from).filter(|&from| from != place);
    let mut places: Vec<usize> = std::iter::successors(Some(goal), before).collect();
    places.reverse();
    places
}

fn beats(visits: &Map<Visit>, place: usize, distance: i64) -> bool {
    lookup(visits, place).is_none_or(|best| distance < best.distance)
}

/// The cheapest route to a goal. `estimate` never exceeds the cost that remains.
fn search(
    graph: &[Vec<Edge>],
    start: usize,
    is_goal: impl Fn(usize) -> bool,
    estimate: impl Fn(usize) -> i64,
) -> Option<Route> {
    let (mut queue, mut visits, mut expanded) = (None, None, 0);
    push(&mut queue, estimate(start), (start, 0));
    insert(&mut visits, start, Visit { distance: 0, from: start });
    while let Some((place, distance)) = pop(&mut queue) {
        if is_goal(place) {
            return Some(Route { cost: distance, places: trace(&visits, place), expanded });
        }
        // A place is expanded only from its best entry in the queue.
        if !beats(&visits, place, distance - 1) {
            continue;
        }
        expanded += 1;
        for &Edge { to, cost } in &graph[place] {
            let total = distance + cost;
            if beats(&visits, to, total) {
                push(&mut queue, total + estimate(to), (to, total));
                insert(&mut visits, to, Visit { distance: total, from: place });
            }
        }
    }
    None
}

fn digest(hash: i64, route: Option<Route>) -> i64 {
    let Some(Route { cost, places, expanded }) = route else { return mix(hash, 1) };
    places.iter().fold(mix(mix(hash, cost), expanded), |hash, &place| mix(hash, place as i64))
}

pub fn run(n: i64) -> i64 {
    let mut random = Random(n);
    let graph = connect(&terrain(&mut random));
    (0..n).fold(0, |hash, _| {
        let start = random.draw(graph.len() as i64) as usize;
        let goal = random.draw(graph.len() as i64) as usize;
        let direct = search(&graph, start, |place| place == goal, |place| 4 * blocks(place, goal));
        let nearest = search(&graph, start, |place| place % 1009 == goal % 1009, |_| 0);
        digest(digest(hash, direct), nearest)
    })
}
