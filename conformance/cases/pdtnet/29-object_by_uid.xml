<!-- Object_by_uid_query: one object. Uids are the server's own, so each is looked up first. -->
<cases point="PDTnet" section="3.11.29" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a root object">
    <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
    <keep name="hub">//Item/@uid</keep>
    <query xsi:type="svc:Object_by_uid_query"><uid>${hub}</uid></query>
    <values of="//Item/Id">HUB</values>
    <holds>//Item/@uid = $hub</holds>
  </case>

  <case name="a contained object comes with its owners">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"><Id>BIKE-B</Id></Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <keep name="view">//Design_discipline_item_definition/@uid</keep>
    <query xsi:type="svc:Object_by_uid_query"><uid>${view}</uid></query>
    <values of="id($view)/ancestor-or-self::*/Id">B, BIKE, BIKE-B</values>
    <values of="//Design_discipline_item_definition/Id">BIKE-B</values>
  </case>
</cases>
