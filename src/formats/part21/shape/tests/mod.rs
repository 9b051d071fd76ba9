mod bounds;
mod fingerprints;
mod models;
mod placements;
