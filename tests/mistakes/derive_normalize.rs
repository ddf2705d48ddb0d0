#[derive(trim::Sort)]
struct Known;

#[derive(trim::Sort)]
struct Stranger;

trim::trim! {
    use Known;
    obj WITH is protecting Known . endo
    obj WITHOUT is sort Plain . endo
}

fn main() {
    let _ = WITH::normalize(&Stranger);
    let _ = WITH::normalize("Known");
    let _ = WITHOUT::normalize(&Known);
}
