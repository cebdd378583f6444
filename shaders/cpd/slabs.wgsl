// A shader that includes this has the binding `slabs`.

// A branch on the uniform alone is slow on lavapipe: see docs/architecture.md.
fn slab_count() -> u32 {
    return min(stage.slabs, arrayLength(&slabs));
}
