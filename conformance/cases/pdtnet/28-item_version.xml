<!-- Item_version_query: the versions of an item. A reply must hold some version, so the last case looks one step further. -->
<cases point="PDTnet" section="3.11.28" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="all versions">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Item_version_query"/><Id>BIKE</Id></query>
    <values of="//Item_version/Id">A, B</values>
  </case>

  <case name="Id">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query"><Id>A</Id></Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item_version/Id">A</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"/>
        <Id>01</Id>
        <Id_scope>WORKS</Id_scope>
      </Next_query>
      <Id>6001</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">6001-A</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"/>
        <Id>01</Id>
        <Id_scope>LAB</Id_scope>
      </Next_query>
      <Id>6001</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id"/>
  </case>
</cases>
