declare namespace plm = "http://www.omg.org/PLMServices1.0/XMLSchema";
declare variable $uid external;

for $item in db:attribute("plm", $uid, "uid")/..
return <plm:Item>{
  $item/(@uid, plm:Id, plm:Name),
  for $version in $item/plm:Item_version
  return <plm:Item_version>{ $version/(@uid, plm:Id, plm:Description) }</plm:Item_version>
}</plm:Item>
