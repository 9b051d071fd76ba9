/// A load makes millions of small objects. With this allocator they take less time and less room.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    plm_services::run()
}
