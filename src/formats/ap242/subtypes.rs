//! The AP242 subtypes that the reader needs to know, from the schemas of all editions.
//!
//! An element is named after its base type and gives its own type in `xsi:type`, as in
//! `<PartView xsi:type="AssemblyDefinition">`. So a subtype that is not listed here is still mapped as its base
//! type.

fn supertype(kind: &str) -> Option<&'static str> {
    Some(match kind {
        "MatingDefinition" | "WiringHarnessAssemblyDesign" => "AssemblyDefinition",
        "AssemblyDefinition" | "CollectionDefinition" => "PartView",
        "CableOccurrence" | "WireOccurrence" => "QuantifiedOccurrence",
        "QuantifiedOccurrence" | "SingleOccurrence" | "SpecifiedOccurrence" => "Occurrence",
        "MatedPartAssociation" => "NextAssemblyOccurrenceUsage",
        "CollectedPartRelationship" | "NextAssemblyOccurrenceUsage" | "PromissoryAssemblyOccurrenceUsage" => {
            "ViewOccurrenceRelationship"
        }
        "NextAssemblyViewUsage" | "PromissoryAssemblyViewUsage" => "PartViewRelationship",
        "DigitalDocumentDefinition" | "PhysicalDocumentDefinition" => "DocumentDefinition",
        "DigitalFile" | "Hardcopy" => "File",
        "DirectedActualActivity" => "ActualActivity",
        "DirectedPlannedActivity" => "PlannedActivity",
        "ActualActivity" | "PlannedActivity" => "Activity",
        "ProductClass" => "ProductConcept",
        "ExternalClass" | "ExternalOwlClass" => "Class",
        "ExternalPropertyDefinition" => "PropertyDefinition",
        "ExternalUnit" => "Unit",
        "AssignedCondition" => "Condition",
        "OccurrenceShapeElement" | "PartShapeElement" => "ShapeElement",
        "GeometricCoordinateSpace" => "RepresentationContext",
        "ExternalGeometricModel" | "GeometricModel" => "Representation",
        // The change management practices spell it so in their tables.
        "DatetimeAssignment" => "DateTimeAssignment",
        _ => return None,
    })
}

/// The type, then its supertypes.
pub fn ancestry(kind: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(kind), |kind| supertype(kind))
}

/// The topmost supertype, such as `PartView` for `AssemblyDefinition`.
pub fn base_type(kind: &str) -> &str {
    ancestry(kind).last().unwrap_or(kind)
}
