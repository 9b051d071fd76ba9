<!-- Item_query: items by id and name. -->
<cases point="PDTnet" section="3.11.25" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="all items">
    <query xsi:type="svc:Item_query"/>
    <values of="//Item/Id">6001, 6001, BIKE, FRAME, HUB, M5*12, M5x0.5x12, SPOKE, STAND, TRAILER, WHEEL</values>
  </case>

  <case name="Id">
    <query xsi:type="svc:Item_query"><Id>6001</Id></query>
    <values of="//Item/Name">Rillenkugellager, Valve cap</values>
  </case>

  <case name="an id that no item has">
    <query xsi:type="svc:Item_query"><Id>NONE</Id></query>
    <lacks>/PLM_container/*</lacks>
  </case>

  <case name="Id_scope names the owner of the id">
    <query xsi:type="svc:Item_query"><Id>6001</Id><Id_scope>WORKS</Id_scope></query>
    <values of="//Item/Name">Valve cap</values>
  </case>

  <case name="Id_scope names the owner of an alias">
    <query xsi:type="svc:Item_query"><Id>BRG-12</Id><Id_scope>WORKS</Id_scope></query>
    <values of="//Item/Name">Rillenkugellager</values>
    <query xsi:type="svc:Item_query"><Id>BRG-12</Id><Id_scope>BEARINGS</Id_scope></query>
    <values of="//Item/Name"/>
  </case>

  <case name="Name">
    <query xsi:type="svc:Item_query"><Name>Wheel</Name></query>
    <values of="//Item/Id">WHEEL</values>
  </case>

  <case name="Name_language">
    <query xsi:type="svc:Item_query"><Name>Cargo bike</Name><Name_language>en-US</Name_language></query>
    <values of="//Item/Id">BIKE</values>
    <query xsi:type="svc:Item_query"><Name>Cargo bike</Name><Name_language>de-DE</Name_language></query>
    <values of="//Item/Id"/>
  </case>

  <case name="Name_language finds a translation">
    <query xsi:type="svc:Item_query"><Name>Vélo cargo</Name><Name_language>fr-FR</Name_language></query>
    <values of="//Item/Id">BIKE</values>
  </case>

  <case name="all parameters must match">
    <query xsi:type="svc:Item_query"><Id>HUB</Id><Name>Wheel</Name></query>
    <values of="//Item/Id"/>
  </case>
</cases>
