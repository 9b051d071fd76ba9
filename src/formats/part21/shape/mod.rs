//! Shape and transformation (PLM Services 2.4.4). It runs after the product data has been mapped, which
//! reaches shapes through [`object_of`]. External models, with their `external definition`, are mapped here.

mod elements;

pub use elements::object_of;
