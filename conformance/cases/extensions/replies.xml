<!-- What plm-services puts into a reply beyond the selected objects. -->
<cases point="Extensions" section="3.6.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="an item comes with its latest version only">
    <query xsi:type="svc:Item_query"><Id>BIKE</Id></query>
    <values of="//Item_version/Id">B</values>
  </case>

  <case name="a version that only fills the reply starts no next query">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Design_discipline_item_definition_query"/>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id"/>
  </case>

  <case name="a name comes with its translations">
    <query xsi:type="svc:Item_query"><Id>BIKE</Id></query>
    <values of="id(//Name/@translations)/Translation">Lastenrad, Vélo cargo</values>
  </case>

  <case name="a list holds only what is in the reply">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_classification_query"><Classification_name>part</Classification_name></Next_query>
      <Id>WHEEL</Id>
    </query>
    <values of="id(//Associated_item)/Id">WHEEL</values>
  </case>

  <case name="a traversing query at the top starts from all objects">
    <query xsi:type="svc:Item_version_query"><Id>B</Id></query>
    <values of="//Item/Id">BIKE, SPOKE</values>
  </case>

  <case name="the container stands for all objects">
    <query xsi:type="svc:X_path"><Expression>/</Expression></query>
    <values of="//Item/Id">6001, 6001, BIKE, FRAME, HUB, M5*12, M5x0.5x12, SPOKE, STAND, TRAILER, WHEEL</values>
    <values of="//Approval/Level">concept, prototype, series</values>
  </case>
</cases>
