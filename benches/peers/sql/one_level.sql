SELECT item_xml(item, definition_xml(item, NULL, usages))
FROM item, (SELECT string_agg(usage_xml(usage), '') AS usages FROM usage WHERE parent = :key) AS own
WHERE key = :key
UNION ALL
SELECT item_xml(item, definition_xml(item, instances, NULL))
FROM (
    SELECT child, string_agg(instance_xml(usage), '') AS instances FROM usage WHERE parent = :key GROUP BY child
) AS used
JOIN item ON key = child;
