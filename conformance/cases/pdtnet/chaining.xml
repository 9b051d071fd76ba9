<!-- Queries that follow each other, and recursion. -->
<cases point="PDTnet" section="3.7.6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the result is the union, also where the next query finds nothing">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Associated_document_query"/><Id>STAND</Id></query>
    <values of="//Item/Id">STAND</values>
    <values of="//Document/Document_id"/>
  </case>

  <case name="sibling queries start from the same objects">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Associated_document_query"><Role>mandatory</Role></Next_query>
      <Next_query xsi:type="svc:Associated_organization_query"/>
      <Next_query xsi:type="svc:Document_classification_query"/>
      <Id>FRAME</Id>
    </query>
    <values of="//Document/Document_id">DRW-100</values>
    <values of="//Organization/Id">LAB</values>
    <values of="//Classification_name"/>
  </case>

  <case name="a next query also starts from what the reply had to hold">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Next_query xsi:type="svc:Alias_identification_query"/>
          </Next_query>
        </Next_query>
      </Next_query>
      <Id>WHEEL</Id>
    </query>
    <values of="//Alias_id">S-4410</values>
  </case>

  <case name="a recursion number of 0 is one level">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Maximum_recursion_number>0</Maximum_recursion_number>
          </Next_query>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, WHEEL</values>
  </case>

  <case name="a recursion is a chain of equal queries">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Next_query xsi:type="svc:Assembly_structure_query"/>
          </Next_query>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, HUB, SPOKE, WHEEL</values>
  </case>

  <case name="a next query starts from every level of a recursion">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Maximum_recursion_number>-1</Maximum_recursion_number>
            <Next_query xsi:type="svc:Associated_property_query"><Value_name>temperature limit</Value_name></Next_query>
          </Next_query>
          <Id>BIKE-B</Id>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <holds>count(//Property_value[Value_name='temperature limit']) = 2</holds>
  </case>
</cases>
