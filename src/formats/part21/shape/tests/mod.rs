mod bounds;
mod models;
mod placements;
