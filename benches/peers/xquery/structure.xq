declare namespace plm = "http://www.omg.org/PLMServices1.0/XMLSchema";
declare variable $uid external;
declare variable $levels as xs:integer external;

(: The instances that these definitions use, down to a number of levels. A negative number means all. :)
declare function local:used($definitions, $levels) {
  if (empty($definitions) or $levels = 0) then () else
  let $instances :=
    for $related in $definitions/plm:Item_definition_instance_relationship/plm:Related
    return db:attribute("plm", $related, "uid") ! ..
  return ($instances, local:used($instances/.., $levels - 1))
};

declare function local:item($definition, $instances, $with_usages) {
  let $version := $definition/..
  return <plm:Item>{
    $version/../(@uid, plm:Id, plm:Name),
    <plm:Item_version>{
      $version/(@uid, plm:Id, plm:Description),
      <plm:Design_discipline_item_definition>{
        (: The first children, without a pass over all instances of a much used part. :)
        $definition/@*, $definition/*[1], $definition/*[2], $instances,
        if ($with_usages) then $definition/plm:Item_definition_instance_relationship else ()
      }</plm:Design_discipline_item_definition>
    }</plm:Item_version>
  }</plm:Item>
};

let $top := db:attribute("plm", $uid, "uid")/../plm:Item_version/plm:Design_discipline_item_definition
return <plm:PLM_container xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">{
  local:item($top, (), true()),
  for $instance in local:used($top, $levels)
  group by $definition := db:node-pre($instance/..)
  return local:item(db:open-pre("plm", $definition), $instance, $levels < 0)
}</plm:PLM_container>
