use cap::Cap;
use mimalloc::MiMalloc;

// Tables are many small allocations and a few huge ones, and mimalloc is quicker at both. `Cap`
// only counts: a search has to stop by itself, since a refused allocation ends the process.
#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

fn main() -> std::process::ExitCode {
    intneg::count_allocations_with(|| ALLOCATOR.allocated());
    intneg::main()
}
