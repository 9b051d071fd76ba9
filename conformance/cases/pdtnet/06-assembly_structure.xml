<!-- Assembly_structure_query: what an assembly is made of. -->
<cases point="PDTnet" section="3.11.6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="one level">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query"/>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, WHEEL</values>
    <values of="id(//Item_definition_instance_relationship/Related)/Id">frame, front wheel, rear wheel</values>
  </case>

  <case name="Maximum_recursion_number">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Maximum_recursion_number>2</Maximum_recursion_number>
          </Next_query>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, HUB, SPOKE, WHEEL</values>
  </case>

  <case name="all levels, with quantities">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Maximum_recursion_number>-1</Maximum_recursion_number>
          </Next_query>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">6001, BIKE, FRAME, HUB, SPOKE, WHEEL</values>
    <holds>id(//Item_instance[Id='spokes']/Quantity)/Value_component = 36</holds>
    <values of="//Item[Id='SPOKE']/Item_version/Id">B</values>
  </case>

  <case name="a usage comes with its placement">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query"/>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <holds>id(id(id(//Placement)/Model_placement)/Local_origin)/Coordinates[2] = -12.5</holds>
  </case>

  <case name="a single part has no structure">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Maximum_recursion_number>-1</Maximum_recursion_number>
          </Next_query>
        </Next_query>
      </Next_query>
      <Id>FRAME</Id>
    </query>
    <values of="//Item/Id">FRAME</values>
    <lacks>//Item_definition_instance_relationship</lacks>
  </case>
</cases>
