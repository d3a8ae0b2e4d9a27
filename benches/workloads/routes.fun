// Routes across rough terrain by Dijkstra's search and A*, with a pairing heap and an AVL map.
//args: 100
//out: 894169478
//big
//full
//large
//small: 3 535929581

data Heap[A] { Heap(priority: i64, item: A, children: List[Heap[A]]) }
data Map[V] { Leaf, Node(left: Map[V], key: i64, value: V, right: Map[V], height: i64) }

data Edge { Edge(to: i64, cost: i64) }
data Visit { Visit(distance: i64, from: i64) }
data Route { Route(cost: i64, places: List[i64], expanded: i64) }

type Queue[A] = Option[Heap[A]];
type Graph = Array[List[Edge]];

const SIDE: i64 = 96;
const WALL: i64 = 0;

def mix(hash: i64, x: i64): i64 { (hash * 31 + x) % 1000000007 }

def draw(random: Ref[i64], bound: i64): i64 {
    set(random, (get(random) * 48271 + 11) % 2147483647);
    get(random) % bound
}

// Pairing heaps.

def meld[A](a: Heap[A], b: Heap[A]): Heap[A] {
    (a, b).case {
        (Heap(p, item, children), Heap(q, _, _)) if p <= q => Heap(p, item, Cons(b, children)),
        (_, Heap(q, item, children)) => Heap(q, item, Cons(a, children)),
    }
}

def meld_into[A](heap: Heap[A], queue: Queue[A]): Queue[A] {
    queue.case { None => Some(heap), Some(other) => Some(meld(heap, other)) }
}

def meld_pairs[A](heaps: List[Heap[A]]): Queue[A] {
    heaps.case {
        Nil => None,
        Cons(only, Nil) => Some(only),
        Cons(a, Cons(b, rest)) => meld_into(meld(a, b), meld_pairs(rest)),
    }
}

def push[A](queue: Queue[A], priority: i64, item: A): Queue[A] { meld_into(Heap(priority, item, Nil), queue) }

def pop[A](queue: Queue[A]): Option[(A, Queue[A])] {
    queue.case { None => None, Some(Heap(_, item, children)) => Some((item, meld_pairs(children))) }
}

// AVL maps.

def height[V](tree: Map[V]): i64 { tree.case { Leaf => 0, Node(_, _, _, _, h) => h } }

def node[V](left: Map[V], key: i64, value: V, right: Map[V]): Map[V] {
    Node(left, key, value, right, 1 + max(height(left), height(right)))
}

def balance[V](left: Map[V], key: i64, value: V, right: Map[V]): Map[V] {
    let lean = height(left) - height(right);
    (left, right).case {
        (Node(a, k, v, inner, _), _) if lean > 1 => inner.case {
            Node(b, j, w, c, h) if h > height(a) => node(node(a, k, v, b), j, w, node(c, key, value, right)),
            _ => node(a, k, v, node(inner, key, value, right)),
        },
        (_, Node(inner, k, v, c, _)) if lean < -1 => inner.case {
            Node(a, j, w, b, h) if h > height(c) => node(node(left, key, value, a), j, w, node(b, k, v, c)),
            _ => node(node(left, key, value, inner), k, v, c),
        },
        _ => node(left, key, value, right),
    }
}

def insert[V](tree: Map[V], key: i64, value: V): Map[V] {
    tree.case {
        Leaf => Node(Leaf, key, value, Leaf, 1),
        Node(left, k, v, right, h) => if key < k {
            balance(insert(left, key, value), k, v, right)
        } else if key > k {
            balance(left, k, v, insert(right, key, value))
        } else {
            Node(left, key, value, right, h)
        },
    }
}

def lookup[V](tree: Map[V], key: i64): Option[V] {
    tree.case {
        Leaf => None,
        Node(left, k, value, right, _) => if key < k {
            lookup(left, key)
        } else if key > k {
            lookup(right, key)
        } else {
            Some(value)
        },
    }
}

// The terrain: a square of places, each a wall or with a cost to enter it.

def terrain(random: Ref[i64]): Array[i64] {
    let costs = array(SIDE * SIDE, WALL);
    for_range(0, len(costs), |place| if draw(random, 6) > 0 { costs[place] = 4 + draw(random, 9) });
    costs
}

def connect(costs: Array[i64]): Graph {
    let graph = array(len(costs), Nil);
    for_range(0, len(costs), |place| {
        def link(inside, to) {
            if inside && costs[to] != WALL { graph[place] = Cons(Edge(to, costs[to]), graph[place]) }
        }
        let (x, y) = (place % SIDE, place / SIDE);
        link(y + 1 < SIDE, place + SIDE);
        link(x + 1 < SIDE, place + 1);
        link(x > 0, place - 1);
        link(y > 0, place - SIDE)
    });
    graph
}

def blocks(a: i64, b: i64): i64 { abs(a % SIDE - b % SIDE) + abs(a / SIDE - b / SIDE) }

// The search.

def trace(visits: Map[Visit], place: i64, places: List[i64]): List[i64] {
    lookup(visits, place).case {
        Some(Visit(_, from)) if from != place => trace(visits, from, Cons(place, places)),
        _ => Cons(place, places),
    }
}

// The cheapest route to a goal. `estimate` never exceeds the cost that remains.
def search(graph: Graph, start: i64, is_goal: fn(i64) -> bool, estimate: fn(i64) -> i64): Option[Route] {
    def beats(visits, place, distance) {
        lookup(visits, place).case { Some(Visit(best, _)) => distance < best, None => true }
    }
    def relax(edges, from, distance, queue, visits) {
        edges.case {
            Nil => (queue, visits),
            Cons(Edge(to, cost), rest) => {
                let total = distance + cost;
                if beats(visits, to, total) {
                    let queue = push(queue, total + estimate(to), (to, total));
                    relax(rest, from, distance, queue, insert(visits, to, Visit(total, from)))
                } else {
                    relax(rest, from, distance, queue, visits)
                }
            },
        }
    }
    def explore(queue, visits, expanded) {
        pop(queue).case {
            None => None,
            Some(((place, distance), _)) if is_goal(place) =>
                Some(Route(distance, trace(visits, place, Nil), expanded)),
            // A place is expanded only from its best entry in the queue.
            Some(((place, distance), queue)) => if beats(visits, place, distance - 1) {
                let (queue, visits) = relax(graph[place], place, distance, queue, visits);
                explore(queue, visits, expanded + 1)
            } else {
                explore(queue, visits, expanded)
            },
        }
    }
    explore(push(None, estimate(start), (start, 0)), insert(Leaf, start, Visit(0, start)), 0)
}

def digest(hash: i64, route: Option[Route]): i64 {
    route.case {
        None => mix(hash, 1),
        Some(Route(cost, places, expanded)) => fold(mix, mix(mix(hash, cost), expanded), places),
    }
}

def run(n: i64): i64 {
    let random = ref(n);
    let graph = connect(terrain(random));
    fold_range(0, n, 0, |hash, _| {
        let start = draw(random, len(graph));
        let goal = draw(random, len(graph));
        let direct = search(graph, start, |place| place == goal, |place| 4 * blocks(place, goal));
        let nearest = search(graph, start, |place| place % 1009 == goal % 1009, |_| 0);
        digest(digest(hash, direct), nearest)
    })
}

def main(n: i64): i64 { println_i64(run(n)); 0 }
