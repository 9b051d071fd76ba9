-- An item, its version and its definition share a row, which spares PostgreSQL two joins.
CREATE TABLE item (
    key integer PRIMARY KEY,
    id text NOT NULL UNIQUE,
    name text NOT NULL,
    version text NOT NULL,
    description text NOT NULL,
    definition text NOT NULL
);

CREATE TABLE usage (
    key integer PRIMARY KEY,
    parent integer NOT NULL,
    child integer NOT NULL,
    id text NOT NULL,
    name text NOT NULL
);

\copy item FROM 'item.tsv'
\copy usage FROM 'usage.tsv'

CREATE INDEX usage_parent ON usage (parent) INCLUDE (child);
CREATE INDEX usage_child ON usage (child);
CLUSTER usage USING usage_parent;

-- The planner inlines these, so a call costs nothing.
CREATE FUNCTION item_xml(i item, definition text) RETURNS text LANGUAGE sql STABLE RETURN concat(
    '<plm:Item uid="itemx-', i.key, '"><plm:Id>', i.id, '</plm:Id><plm:Name>', i.name,
    '</plm:Name><plm:Item_version uid="versn-', i.key, '"><plm:Id>', i.version,
    '</plm:Id><plm:Description>', i.description, '</plm:Description>', definition,
    '</plm:Item_version></plm:Item>'
);

CREATE FUNCTION definition_xml(i item, instances text, usages text) RETURNS text LANGUAGE sql STABLE RETURN concat(
    '<plm:Design_discipline_item_definition uid="defin-', i.key, '"><plm:Id>', i.definition,
    '</plm:Id><plm:Initial_context>cntxt-1</plm:Initial_context>', instances, usages,
    '</plm:Design_discipline_item_definition>'
);

CREATE FUNCTION instance_xml(u usage) RETURNS text LANGUAGE sql STABLE RETURN concat(
    '<plm:Item_instance uid="insta-', u.key, '" xsi:type="plm:Single_instance"><plm:Description>', u.name,
    '</plm:Description><plm:Id>', u.id, '</plm:Id></plm:Item_instance>'
);

CREATE FUNCTION usage_xml(u usage) RETURNS text LANGUAGE sql STABLE RETURN concat(
    '<plm:Item_definition_instance_relationship uid="usage-', u.key,
    '" xsi:type="plm:Next_higher_assembly"><plm:Related>insta-', u.key,
    '</plm:Related></plm:Item_definition_instance_relationship>'
);

VACUUM (FREEZE, ANALYZE);
CHECKPOINT;
