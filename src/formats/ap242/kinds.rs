//! The subtypes that the mapping must see through, from the schemas of all editions.
//!
//! An element is named after its topmost type and gives its own in `xsi:type`, so a subtype that is not
//! listed here is still mapped as the element that carries it.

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

/// The topmost type.
pub fn family(kind: &str) -> &str {
    ancestry(kind).last().unwrap_or(kind)
}
