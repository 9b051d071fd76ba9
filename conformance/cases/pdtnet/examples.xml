<!-- Queries of the shapes that the submission gives as examples. -->
<cases point="PDTnet" section="4.5.1.3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="from a name in a language to a structure">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query"/>
        </Next_query>
        <Id>A</Id>
      </Next_query>
      <Name>Cargo bike</Name>
      <Name_language>en-US</Name_language>
    </query>
    <values of="id(//Item_definition_instance_relationship/Related)/Id">old frame</values>
  </case>

  <case name="a structure with dates, organizations and properties">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Assembly_structure_query">
            <Next_query xsi:type="svc:Associated_date_time_query"/>
            <Next_query xsi:type="svc:Associated_organization_query"/>
            <Next_query xsi:type="svc:Associated_property_query"/>
          </Next_query>
          <Application_domain>mechanical design</Application_domain>
          <Life_cycle_stage>design</Life_cycle_stage>
        </Next_query>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, WHEEL</values>
    <values of="//Property_value/Value_name">colour, mass, mass</values>
    <holds>//Organization/Id = 'LAB'</holds>
    <holds>//Date_time/Date = '2024-06-03'</holds>
  </case>

  <case name="from a uid to a structure">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"/>
      </Next_query>
      <Id>WHEEL</Id>
    </query>
    <keep name="wheel">//Design_discipline_item_definition/@uid</keep>
    <query xsi:type="svc:Object_by_uid_query">
      <Next_query xsi:type="svc:Assembly_structure_query"/>
      <uid>${wheel}</uid>
    </query>
    <values of="id(//Item_definition_instance_relationship/Related)/Id">hub, spokes</values>
  </case>
</cases>
