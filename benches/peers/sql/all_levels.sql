WITH RECURSIVE reached (key) AS (
    SELECT CAST(:key AS integer)
    UNION
    SELECT child FROM reached JOIN usage ON parent = reached.key
), used AS (
    SELECT child AS key, string_agg(instance_xml(usage), '') AS instances
    FROM reached JOIN usage ON parent = reached.key
    GROUP BY child
)
SELECT item_xml(item, definition_xml(item, instances, usages))
FROM reached
JOIN item USING (key)
LEFT JOIN used USING (key)
CROSS JOIN LATERAL (SELECT string_agg(usage_xml(usage), '') AS usages FROM usage WHERE parent = item.key) AS own;
