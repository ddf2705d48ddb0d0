#[derive(trim::Sort)]
enum Generic<T> {
    Leaf(T),
}

#[derive(trim::Sort)]
struct Borrowed<'a>(&'a str);

#[derive(trim::Sort)]
union Bits {
    whole: u32,
}

#[derive(trim::Sort)]
enum Never {}

#[derive(trim::Sort)]
struct Hash(u64);

struct Socket;

#[derive(trim::Sort)]
struct Peer(u32, Socket);

fn main() {}
